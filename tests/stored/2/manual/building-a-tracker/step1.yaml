# step1.yaml
inputs: {image: Image}
nodes:
  found: {type: parts/motion-detector, inputs: {image: image}}
outputs: {detections: found}
