description: People, or any other class, by a small neural model that is downloaded once.
inputs: {image: Image}
params: {model: yolox-nano, classes: [person], weakest: 0.5}
stages:
  Detect: [detect]
nodes:
  detect:
    type: detect.yolo
    inputs: {image: image}
    params: {model: $model, classes: $classes, calibrated: true, min_score: $weakest}
outputs: {detections: detect}
