description: People, or any other class, by a small neural model that is downloaded once.
inputs: {image: Image}
params: {model: yolox-nano, classes: [person]}
stages:
  Detect: [detect]
nodes:
  detect:
    type: detect.yolo
    inputs: {image: image}
    params: {model: $model, classes: $classes, calibrated: true, min_score: 0.5}
outputs: {detections: detect}
