version: 2
extends: parts/yunet-detector
params:
  model: yunet
nodes:
  detect: {type: detect.yunet, inputs: {image: image}, params: {model: $model, calibrated: true, min_score: 0.5}}
