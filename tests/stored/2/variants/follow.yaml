version: 2
extends: follow
params:
  boxes: null
  frame: 0
  tracker: parts/flow-tracker
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  given: {type: detect.given, params: {boxes: $boxes, frame: $frame}}
  again: {type: detect.by_correlation, inputs: {given: given, image: image, tracks: previous(tracker)}}
  tracker: {type: $tracker, inputs: {detections: again, image: image}, params: {manager: manage.given}}
