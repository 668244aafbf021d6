description: Follow any detections by optical flow, with no filter.
extends: parts/kalman-tracker
inputs: {image: Image}
params: {motion: parts/flow-motion}
nodes:
  matcher/overlap: {params: {buffer: 0.3}}
