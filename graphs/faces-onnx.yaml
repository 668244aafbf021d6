description: Tracks faces with your YuNet model.
extends: track-detections-smooth
inputs: {detections: null, image: Image}
params: {model: null, min_score: 0.9, keep_seconds: 3}
stages:
  Detect faces: [features, detections]
nodes:
  # The detector takes the place of the input of the same name.
  detections: {type: detect.yunet, inputs: {image: image}, params: {model: $model}}
  # The body below a near face fills the picture, and would pass for a moving camera.
  motion/camera: null
  # For its size, a face moves faster than a person, and its boxes and scores jitter more.
  motion/predict: {params: {acceleration: 1, growth: 0.3}}
  motion/correct: {params: {position_error: 0.03}}
  matcher/prefer: {params: {changed: 0.15}}
  # A head that was turned away comes back near where it was.
  refine/join:   {params: {reach: 1, drift: 1}}
  refine/smooth: {params: {position_seconds: 0.1}}
