version: 2
extends: redact
params:
  model: yunet
  style: blur
  keep: []
  boxes: []
  min_score: 0.45
  people_model: yolox-nano
  show_faces: false
nodes:
  faces: {type: detect.yunet_scales, inputs: {image: image}, params: {model: $model, min_score: $min_score}}
  people: {type: track-people, inputs: {image: image}, params: {model: $people_model, look_ahead: 1, manage.min_score: 0.5}}
  tracker: {type: parts/tracks-to-cover, inputs: {detections: faces, people: people, image: image}}
  cover: {type: image.cover, inputs: {tracks: tracker, image: image}, params: {style: $style, keep: $keep, boxes: $boxes, cells: 3, margin: 0.24, above: 0.1, min_aspect: 0.93, seconds: 0}}
  review: {type: analyse.review, inputs: {tracks: tracker, faint: faces.faint, image: image, is_cut: tracker.is_cut}, params: {keep: $keep, show_faces: $show_faces}}
