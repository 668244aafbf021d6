description: karlsson-people with the published values, and no added node but the working size.
extends: karlsson-people
nodes:
  change:  {params: {noise: 1.8}}
  detect:  {inputs: {mask: null}}
  near:    {params: {reach: 0.5}}
  # The paper gives only the first of these deviations.
  propose: {params: {share: 0.25, unit: pixel, motion: 12, growth: 2, error: 2, evidence: false}}
  manage:  {params: {trust_detections: false, keep_seconds: 0}}
  join:    null
  confirm: null
  smooth:  null
  fill:    null
  doubles: {inputs: {tracks: model}}
