description: karlsson-people with the published values, and no added node but the working size.
extends: karlsson-people
nodes:
  # The published noise level, which marks much more of the picture.
  change:  {params: {noise: 1.8}}
  # The cascade searches everywhere, not only where something changed.
  detect:  {inputs: {mask: null}}
  near:    {params: {reach: 0.5}}
  # The paper gives only the first of these deviations.
  propose: {params: {share: 0.25, unit: pixel, motion: 12, growth: 2, error: 2, evidence: false}}
  # A track that ends is never found again.
  manage:  {params: {trust_detections: false, keep_seconds: 0}}
  join:    null
  confirm: null
  smooth:  null
  fill:    null
  doubles: {inputs: {tracks: model}}
