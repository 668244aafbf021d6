version: 2
extends: parts/pursuit-tracker
params:
  manager: manage.hits
  confirm_seconds: 0.1
nodes:
  predict: {type: track.pursuit_predict, inputs: {tracks: previous(manage)}, params: {acceleration: 0.6, sway: 1}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}, params: {buffer: 0.2}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.pursuit_correct, inputs: {tracks: skin, detections: detections, matches: groups}, params: {size_tolerance: 0.1}}
  believe: {type: track.confidence, inputs: {tracks: correct, detector: detections}}
  manage: {type: $manager, inputs: {tracks: believe, detections: detections, matches: groups}}
  groups: {type: associate.groups, inputs: {tracks: predict, detections: detections, matches: match}}
  speed: {type: motion.face_speed, inputs: {tracks: predict, image: image, before: previous(image)}}
  skin: {type: track.face_and_hands, inputs: {tracks: speed, detections: detections, matches: groups, image: image, mask: detector_mask}}
