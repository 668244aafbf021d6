description: verma with the published values, and no added node but the working size.
extends: verma
nodes:
  maxima: {params: {min_probability: 0.05}}
  condense:
    inputs: {detections: null, matches: null}
    params: {motion: 15, unit: pixel, growth: 0.5, turn: 1, floor: 1.0e-12}
  manage:  {params: {confirm_probability: 0, keep_seconds: 0.2, spread_seconds: 0.4}}
  join:    null
  confirm: null
  fill:    null
outputs: {tracks: manage}
