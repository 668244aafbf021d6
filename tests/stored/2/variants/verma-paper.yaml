version: 2
extends: verma-paper
params:
  short_side: 600
  model: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.25}}
  map: {type: detect.wavelets, inputs: {image: small}, params: {model: $model}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {every: 5, min_probability: 0.05}}
  near: {type: associate.overlap, inputs: {tracks: previous(manage), detections: maxima}, params: {min_overlap: 0.25, buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: near}}
  condense: {type: track.condensation, inputs: {tracks: previous(manage), probabilities: map, detections: null, matches: null}, params: {motion: 15, unit: pixel, growth: 0.5, turn: 1, floor: 1.0e-12, wait: false}}
  manage: {type: manage.probability, inputs: {tracks: condense, detections: maxima, matches: match}, params: {return_probability: 0, confirm_probability: 0, keep_seconds: 0.2, max_spread: 1}}
