description: Faces, by a small neural model that is downloaded once.
inputs: {image: Image}
params: {model: yunet}
stages:
  Detect: [detect]
nodes:
  detect: {type: detect.yunet, inputs: {image: image}, params: {model: $model, calibrated: true, min_score: 0.5}}
outputs: {detections: detect}
