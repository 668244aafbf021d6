version: 2
extends: verma
params:
  short_side: 600
  model: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.25}}
  map: {type: detect.wavelets, inputs: {image: small}, params: {model: $model}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {every: 5, min_probability: 0.3}}
  near: {type: associate.overlap, inputs: {tracks: previous(manage), detections: maxima}, params: {min_overlap: 0.25, buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: near}}
  condense: {type: track.condensation, inputs: {tracks: previous(manage), probabilities: map, detections: maxima, matches: match}}
  manage: {type: manage.probability, inputs: {tracks: condense, detections: maxima, matches: match}, params: {return_probability: 0.4, confirm_probability: 0.7, keep_seconds: 3, max_spread: 2}}
  join: {type: refine.join, inputs: {tracks: manage}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0.3}}
  fill: {type: refine.fill_gaps, inputs: {tracks: confirm}}
