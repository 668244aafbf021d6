description: Tracks people with your YOLOX, YOLOv8 or YOLO11 model.
inputs: {image: Image}
params: {model: null, min_score: 0.5, classes: [person]}
nodes:
  detect: {type: detect.yolo, inputs: {image: image}, params: {model: $model, classes: $classes}}
  track:
    type: track-detections-smooth
    inputs: {detections: detect, image: image}
    params: {min_score: $min_score}
outputs: {tracks: track}
