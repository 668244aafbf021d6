description: girondel without the changes that a parameter can undo.
extends: girondel
nodes:
  # Someone who stands still fades into the background.
  foreground/reference: {params: {hold_seconds: 0}}
  # Blobs are never split.
  blobs: {params: {split: 0}}
  cut:   null
  # The filter is as published: it allows for no sway, and predicts what it cannot measure.
  motion/predict: {params: {sway: 0}}
  motion/correct: {params: {missing: predict, confine: false, size_tolerance: .inf}}
  # All of the skin box counts, and nearly any face is large enough.
  motion/skin:    {params: {learn_from_face: false, min_redness: -255, min_face: 3}}
