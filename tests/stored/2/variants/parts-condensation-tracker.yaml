version: 2
extends: parts/condensation-tracker
params:
  manager: manage.hits
  confirm_seconds: 0.1
nodes:
  overlap: {type: associate.overlap, inputs: {tracks: previous(manage), detections: detections}, params: {buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.condensation, inputs: {tracks: previous(manage), detections: detections, matches: match, probabilities: map}, params: {share: 1, motion: 0.01, growth: 0.2, trust_detections: true}}
  believe: {type: track.confidence, inputs: {tracks: correct, detector: detections}, params: {half_life: 0.1, trust_tracker: true}}
  manage: {type: $manager, inputs: {tracks: believe, detections: detections, matches: match}}
  map: {type: fuse.box_map, inputs: {detections: detections, probabilities: detector_map}, params: {spread: 0.08}}
