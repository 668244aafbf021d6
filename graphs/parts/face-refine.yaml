description: parts/refine with the constants for faces, which turn away and come back.
extends: parts/refine
nodes:
  # A face that returns nearby and in like colours gets its old id. A head has no steady motion.
  join:
    params:
      share: 0.4
      max_gap_seconds: 4
      hold_back: 150
      reach: 2
      drift: 0.3
      steady: false
      confirmed_only: true
      max_colour_distance: 0.65
  confirm: {params: {share: 0.1, min_seconds: 0.3}}
  smooth:  {params: {share: 0.12, position_seconds: 0.05, size_seconds: 0.5}}
  # A gap is filled unless the face went far, was seen only briefly, or is behind another.
  fill: {params: {share: 0.38, max_gap_seconds: 4, hold_back: 150, max_way: 2, max_share: 0.8, max_hidden: 0.1}}
