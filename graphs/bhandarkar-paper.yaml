description: bhandarkar with no added node but the working size, and the paper's plain sums.
extends: bhandarkar
nodes:
  is_cut: null
  # The paper has one fixed table, and no white balance.
  detector/skin: {type: segment.skin_table, inputs: {image: small}, params: {model: $model}}
  detector/balance: null
  adapted: null
  # It keeps every window of the flow, outliers too.
  motion/flow: {params: {robust: false}}
  # A whole region is a face. Its seeds take in 30% of all face colours, and its growth 60%.
  detector/detect:
    inputs: {segments: null, tracks: motion}
    params: {seed_threshold: 30%, grow_threshold: 60%, reach: 0.25, min_size: 0.2, max_size: 0.8}
  # Regions are sought only outside the tracks, so they start tracks and guide none.
  matcher: {type: parts/overlap-matcher, inputs: {tracks: motion}}
  matcher/overlap: {params: {min_overlap: 0.35}}
  motion/propose:  {inputs: {detections: null, matches: null}, params: {growth: 0.01, scatter: 0.15}}
  motion/weigh:    {params: {region_pixels: .inf, threshold: 1.7}}
  # Every region starts a track at once. It ends after three frames of a low likelihood.
  manage:
    params:
      min_score: 0
      min_probability: 0.5
      return_probability: 0
      confirm_probability: 0
      confirm_seconds: 0
      confirm_hits: 1
      max_undetected_seconds: .inf
      keep_seconds: 0.12
  head: null
cuts: null
