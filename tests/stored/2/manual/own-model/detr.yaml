# detr.yaml
extends: track-detections-smooth
inputs: {detections: null, image: Image}
nodes:
  detections:
    type: detect.hub
    inputs: {image: image}
    params: {model: facebook/detr-resnet-50, classes: [person], short_side: 576}
