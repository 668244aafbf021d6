version: 2
extends: parts/yolo-detector
params:
  model: yolox-nano
  classes: [person]
nodes:
  detect: {type: detect.yolo, inputs: {image: image}, params: {model: $model, classes: $classes, calibrated: true, min_score: 0.5}}
