version: 2
extends: parts/mean-shift-tracker
params:
  manager: manage.hits
  confirm_seconds: 0.1
nodes:
  predict: {type: track.kalman_predict, inputs: {tracks: previous(model)}, params: {calming: 0.7}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: detections, matches: match}, params: {adapt: 0.5, lean: 0.5}}
  believe: {type: track.confidence, inputs: {tracks: shift, detector: detections}, params: {half_life: 0.4}}
  manage: {type: $manager, inputs: {tracks: believe, detections: detections, matches: match}}
  shift: {type: track.mean_shift, inputs: {tracks: correct, image: image, matches: match}}
  model: {type: track.part_model, inputs: {tracks: manage, detections: detections, image: image}}
