version: 2
extends: parts/kalman-tracker
params:
  manager: manage.hits
  confirm_seconds: 0.1
nodes:
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}, params: {calming: 0.7}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: detections, matches: match}, params: {adapt: 0.5, lean: 0.5}}
  believe: {type: track.confidence, inputs: {tracks: correct, detector: detections}}
  manage: {type: $manager, inputs: {tracks: believe, detections: detections, matches: match}}
