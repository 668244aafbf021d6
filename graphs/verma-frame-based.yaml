description: verma's detector on every frame, with no accumulation. Overlap only gives the ids.
extends: verma
params: {threshold: 0.7}
nodes:
  maxima:   {params: {every: 1, min_probability: $threshold}}
  condense: {type: track.follow, inputs: {probabilities: null}}
  manage:
    params: {confirm_probability: 0, confirm_seconds: 0, return_probability: 0, keep_seconds: 0.2}
  join:     null
  confirm:  null
  fill:     null
outputs: {tracks: manage}
