description: parts/aligned-motion for accurate detections. It is calm until a track keeps lagging.
extends: parts/aligned-motion
nodes:
  predict: {params: {acceleration: 0.18, growth: 0.04, growth_change: 0.006, initial_speed: 1.3}}
  # A weak detection moves its track much less, and a track that keeps lagging gets more agile.
  correct: {params: {position_error: 0.035, size_error: 0.048, doubt: 8.5, adapt: 0.15, lean: 0.35}}
