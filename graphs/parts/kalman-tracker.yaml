description: Follow any detections with a Kalman filter.
extends: parts/tracking-loop
params:
  # Any manager that has one of these parameters takes it.
  confirm_seconds: 0.1  # for how long a new track must be seen
  max_overlap: 0.3
  show_share: 0.15
  keep_seconds: 2
  start_threshold: 0.4
stages:
  Start and end tracks: [believe]
nodes:
  # A track that keeps lagging gets more agile, as a face must be, and its speed then fades sooner.
  motion/predict: {params: {calming: 0.7}}
  motion/correct: {params: {adapt: 0.5, lean: 0.5}}
  # Whichever motion model placed the box, its confidence becomes a probability.
  believe: {type: track.confidence, inputs: {tracks: motion, detector: detections}}
  manage:  {inputs: {tracks: believe}}
