description: verma with the published values, and no added node but the working size.
extends: verma
nodes:
  is_cut: null
  detector/maxima: {params: {min_probability: 0.05}}
  # The published noise, in pixels. No detection guides the samples.
  motion/condense:
    inputs: {detections: null, matches: null}
    params: {motion: 15, unit: pixel, growth: 0.5, turn: 1, floor: 1.0e-12, wait: false}
  # A track is confirmed without a test of its probability, and soon forgotten.
  manage: {params: {return_probability: 0, confirm_probability: 0, keep_seconds: 0.2, max_spread: 1}}
  refine: null
cuts: null
