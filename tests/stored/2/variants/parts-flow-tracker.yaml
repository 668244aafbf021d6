version: 2
extends: parts/flow-tracker
params:
  manager: manage.hits
  confirm_seconds: 0.1
nodes:
  predict: {type: track.carry, inputs: {tracks: previous(manage), flow: flow}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}, params: {buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.follow, inputs: {tracks: predict, detections: detections, matches: match}}
  believe: {type: track.confidence, inputs: {tracks: correct, detector: detections}}
  manage: {type: $manager, inputs: {tracks: believe, detections: detections, matches: match}}
  flow: {type: motion.elastic_flow, inputs: {image: image, before: previous(image), tracks: previous(manage)}}
