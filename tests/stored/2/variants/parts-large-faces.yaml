version: 2
extends: parts/large-faces
params:
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 240}}
  map: {type: detect.wavelets, inputs: {image: small}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {every: 10}}
  near: {type: associate.overlap, inputs: {tracks: previous(manage), detections: maxima}, params: {min_overlap: 0.25, buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: near}}
  condense: {type: track.condensation, inputs: {tracks: previous(manage), probabilities: map, detections: maxima, matches: match}, params: {count: 100}}
  manage: {type: manage.probability, inputs: {tracks: condense, detections: maxima, matches: match}, params: {min_probability: 0.1, confirm_seconds: 0, keep_seconds: 0.5, max_spread: 2}}
