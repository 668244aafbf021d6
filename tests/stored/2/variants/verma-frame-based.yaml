version: 2
extends: verma-frame-based
params:
  short_side: 600
  model: null
  threshold: 0.7
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.25}}
  map: {type: detect.wavelets, inputs: {image: small}, params: {model: $model}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {every: 1, min_probability: 0.05}}
  near: {type: associate.overlap, inputs: {tracks: previous(manage), detections: maxima}, params: {min_overlap: 0.25, buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: near}}
  condense: {type: track.follow, inputs: {tracks: previous(manage), probabilities: null, detections: maxima, matches: match}}
  manage: {type: manage.probability, inputs: {tracks: condense, detections: maxima, matches: match}, params: {return_probability: 0, confirm_probability: 0, keep_seconds: 0.2, max_spread: 2, min_score: $threshold, min_probability: $threshold, confirm_seconds: 0}}
