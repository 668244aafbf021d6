description: karlsson-people with the published values, and no added node but the working size.
extends: karlsson-people
nodes:
  # The paper does not look for cuts.
  is_cut: null
  # The published noise level, which marks much more of the picture.
  detector/change: {params: {noise: 1.8}}
  # The cascade searches everywhere, not only where something changed.
  detector/detect: {inputs: {mask: null}}
  matcher/near:    {params: {reach: 0.5}}
  # The paper gives only the first of these deviations.
  motion/propose:  {params: {share: 0.25, unit: pixel, motion: 12, growth: 2, error: 2, evidence: false}}
  # A track that ends is never found again.
  manage: {params: {trust_detections: false, keep_seconds: 0}}
  refine: null
