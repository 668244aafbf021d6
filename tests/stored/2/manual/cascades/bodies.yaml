# bodies.yaml
inputs: {image: Image}
nodes:
  moving: {type: segment.background, inputs: {image: image}}
  bodies:
    type: detect.cascade
    inputs: {image: image, mask: moving}
    params: {model: fullbody, min_size: 0.1}
  tracker: {type: parts/kalman-tracker, inputs: {detections: bodies}}
outputs: {tracks: tracker}
