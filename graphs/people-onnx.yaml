description: Tracks people with your YOLOX, YOLOv8 or YOLO11 model.
extends: track-detections-smooth
inputs: {detections: null, image: Image}
params: {model: null, min_score: 0.6, classes: [person]}
stages:
  Detect people: [features, detections]
nodes:
  # The detector takes the place of the input of the same name.
  detections: {type: detect.yolo, inputs: {image: image}, params: {model: $model, classes: $classes}}
  # A small model's boxes and scores jitter more than those of a large one.
  motion/predict:  {params: {growth: 0.3}}
  motion/correct:  {params: {position_error: 0.04}}
  matcher/overlap: {params: {height: 1}}
  matcher/prefer:  {params: {changed: 0.15}}
