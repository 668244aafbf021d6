description: girondel with the published filter and skin box, and no added node but the working size.
extends: girondel
nodes:
  # The paper does not look for cuts.
  is_cut: null
  # Someone who stands still fades into the background.
  foreground/reference: {params: {hold_seconds: 0}}
  # Blobs are never split.
  blobs: {params: {split: 0}}
  cut:   null
  # The filter is as published: it allows for no sway, and predicts what it cannot measure, even a face that is long gone.
  motion/predict: {params: {sway: 0}}
  motion/correct: {params: {missing: predict, confine: false, size_tolerance: .inf, face_seconds: .inf}}
  # All of the skin box counts, and nearly any face is large enough.
  motion/skin:    {params: {learn_from_face: false, min_redness: -255, min_face: 3}}
