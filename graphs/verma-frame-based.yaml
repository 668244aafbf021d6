description: verma's detector on every frame, with no accumulation. Overlap only gives the ids.
extends: verma
params: {threshold: 0.7}
stages:
  Jump to the detection: [motion]
nodes:
  # Every frame is searched.
  detector/maxima: {params: {every: 1, min_probability: 0.05}}
  # A track jumps to its detection.
  motion: {type: track.follow}
  # One threshold decides everything, frame by frame.
  manage:
    params:
      min_score: $threshold
      min_probability: $threshold
      confirm_probability: 0
      confirm_seconds: 0
      return_probability: 0
      keep_seconds: 0.2
  refine: null
