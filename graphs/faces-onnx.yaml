description: Tracks faces with your YuNet model.
extends: track-detections-smooth
inputs: {detections: null, image: Image}
params: {model: null, min_score: 0.9}
nodes:
  detections: {type: detect.yunet, inputs: {image: image}, params: {model: $model}}
  # The body below a near face fills the picture, and would pass for a moving camera.
  camera: null
  # For its size, a face moves faster than a person, and it turns away for longer.
  predict: {inputs: {camera: null}, params: {acceleration: 1, growth: 0.3}}
  prefer:  {params: {changed: 0.15}}
  correct: {params: {position_error: 0.03}}
  manage:  {params: {keep_seconds: 3}}
  refine:  {params: {join.reach: 1, join.drift: 1, smooth.position_seconds: 0.1}}
