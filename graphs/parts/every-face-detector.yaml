description: All that may be a face, at any size and in any direction.
inputs: {image: Image, turn: optional(Any)}
params: {model: yunet, min_score: 0.45, short_side: null, least_side: 360, photo_side: 2160}
stages:
  Detect: [enlarge, search]
nodes:
  # Every frame is searched at several scales, and some at twice their size for tiny faces.
  enlarge: {type: schedule.every, params: {rate: 2}}
  search:
    type: detect.yunet_scales
    inputs: {image: image, turn: turn, enlarge: enlarge}
    params: {model: $model, min_score: $min_score, short_side: $short_side, least_side: $least_side, photo_side: $photo_side}
outputs: {detections: search, faint: search.faint}
