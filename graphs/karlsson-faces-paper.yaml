description: karlsson-faces with the published values, and no added node but the working size.
extends: karlsson-faces
nodes:
  # The paper does not look for cuts.
  is_cut: null
  # The paper has no white balance.
  detector/balance: null
  # The paper gives only the first of these deviations.
  motion/propose: {params: {unit: pixel, motion: 12, growth: 2, error: 2, evidence: false}}
  # It ends a track at a smaller change of colour, and never finds it again.
  manage: {params: {max_divergence: 0.15, trust_detections: false, keep_seconds: 0}}
  refine: null
