version: 2
extends: faces-live
params:
  short_side: 540
  model: null
  detector: parts/as-found
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.25}}
  map: {type: detect.wavelets, inputs: {image: small}, params: {model: $model}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {every: 8, min_probability: 0.3}}
  near: {type: associate.overlap, inputs: {tracks: carry, detections: detector}, params: {min_overlap: 0.2, buffer: 0.5}}
  match: {type: associate.assign, inputs: {costs: near}}
  condense: {type: track.condensation, inputs: {tracks: carry, probabilities: chances, detections: detector, matches: match}, params: {count: 100, trust_detections: true}}
  manage: {type: manage.probability, inputs: {tracks: condense, detections: colours, matches: match}, params: {return_probability: 0.4, confirm_probability: 0.7, keep_seconds: 4, max_spread: 2, min_probability: 0.1}}
  detector: {type: $detector}
  chances: {type: fuse.box_map, inputs: {detections: detector}, params: {spread: 0.25}}
  tiny: {type: image.resize, inputs: {image: small}, params: {short_side: 300, max_zoom: 1}}
  flow: {type: motion.elastic_flow, inputs: {image: tiny, before: previous(tiny), tracks: previous(manage)}, params: {max_unseen_seconds: 0.5, stiffness: 300}}
  carry: {type: track.carry, inputs: {tracks: previous(manage), flow: flow}}
  colours: {type: detect.histograms, inputs: {detections: detector, image: small}, params: {below: 1}}
  wide: {type: refine.scale, inputs: {tracks: manage}, params: {width: 1.2, height: 1.12}}
