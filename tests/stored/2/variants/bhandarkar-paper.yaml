version: 2
extends: bhandarkar-paper
params:
  short_side: 288
  model: faces
  particles: 30
  sampling: genetic
  transition: flow
  likelihood: region+shape
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  skin: {type: segment.skin_table, inputs: {image: small}, params: {model: $model}}
  lines: {type: image.line_segments, inputs: {image: small}}
  flow: {type: motion.elastic_flow, inputs: {image: small, before: previous(small), tracks: previous(manage)}, params: {robust: false}}
  detect: {type: detect.skin_regions, inputs: {odds: skin.odds, segments: null, tracks: weigh}, params: {model: $model, seed_threshold: 30%, grow_threshold: 60%, min_size: 0.2, reach: 0.25}}
  near: {type: associate.overlap, inputs: {tracks: weigh, detections: detect}, params: {min_overlap: 0.35, buffer: 0}}
  match: {type: associate.assign, inputs: {costs: near, earlier: null}}
  propose: {type: track.joint_propose, inputs: {tracks: previous(manage), flow: flow, segments: lines, detections: null, matches: null}, params: {count: $particles, transition: $transition, growth: 0.01, shrink_score: 0.92, stretch: false, scatter: 0.15}}
  weigh: {type: track.joint_weigh, inputs: {tracks: propose, odds: skin.odds, segments: lines}, params: {sampling: $sampling, likelihood: $likelihood, threshold: 1.7, region_pixels: .inf}}
  manage: {type: manage.probability, inputs: {tracks: weigh, detections: detect, matches: match}, params: {min_score: 0, min_probability: 0.5, return_probability: 0, confirm_probability: 0, confirm_hits: 1, max_undetected_seconds: .inf, keep_seconds: 0.12, overlap_seconds: 0.12, confirm_seconds: 0}}
