description: Tracks faces with your YuNet model.
extends: track-detections-smooth
inputs: {detections: null, image: Image}
params: {model: null, min_score: 0.9}
stages:
  Detect faces: [rated, detections]
nodes:
  # The detector takes the place of the input of the same name.
  detections: {type: detect.yunet, inputs: {image: image}, params: {model: $model}}
  # The body below a near face fills the picture, and would pass for a moving camera.
  camera: null
  # For its size, a face moves faster than a person, and it turns away for longer.
  predict: {inputs: {camera: null}, params: {acceleration: 1, growth: 0.3}}
  # The model's scores and boxes jitter more than those that the parent graph expects.
  prefer:  {params: {changed: 0.15}}
  correct: {params: {position_error: 0.03}}
  # A head may be turned away for seconds, and comes back near where it was.
  manage:  {params: {keep_seconds: 3}}
  refine:  {params: {join.reach: 1, join.drift: 1, smooth.position_seconds: 0.1}}
# For a graph around this one that must not miss a face, also one that starts no track.
offers: {detections: detections}
