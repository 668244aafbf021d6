description: Follow any detections of people with the partial Kalman filter of Girondel et al. 2004.
extends: parts/kalman-tracker
inputs: {image: Image}
params: {motion: parts/pursuit-motion, matcher: parts/group-matcher}
nodes:
  # A face sways far more than a walker.
  motion/predict:  {params: {acceleration: 0.6, sway: 1}}
  motion/correct:  {params: {size_tolerance: 0.1}}
  matcher/overlap: {params: {buffer: 0.2}}
