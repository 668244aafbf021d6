description: Follow any detections by optical flow, with no filter.
extends: parts/kalman-tracker
inputs: {image: Image}
stages:
  Measure the flow: [flow]
nodes:
  flow:    {type: motion.elastic_flow, inputs: {image: image, before: previous(image), tracks: previous(manage)}}
  # A track moves with the picture, and then jumps to its detection.
  predict: {type: track.carry, inputs: {flow: flow}}
  overlap: {params: {buffer: 0.3}}
  correct: {type: track.follow}
