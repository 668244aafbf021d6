version: 2
extends: bhandarkar-flow-only
params:
  short_side: 288
  model: faces
  particles: 1
  sampling: genetic
  transition: flow
  likelihood: region+shape
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  balance: {type: image.white_balance, inputs: {image: small}, params: {strength: 0.8}}
  skin: {type: segment.skin_table, inputs: {image: balance}, params: {model: $model}}
  adapted: {type: segment.adapt_odds, inputs: {odds: skin.odds, image: small, tracks: previous(manage)}}
  lines: {type: image.line_segments, inputs: {image: small}}
  flow: {type: motion.elastic_flow, inputs: {image: small, before: previous(small), tracks: previous(manage)}, params: {stiffness: 10}}
  detect: {type: detect.skin_regions, inputs: {odds: skin.odds, segments: lines, tracks: previous(manage)}, params: {model: $model, seed_threshold: 80%, grow_threshold: 90%, min_size: 0.07}}
  near: {type: associate.overlap, inputs: {tracks: previous(manage), detections: detect}, params: {min_overlap: 0.35, buffer: 0}}
  fair: {type: associate.only, inputs: {costs: near, tracks: previous(manage), detections: detect}, params: {min_score: 0.55}}
  first: {type: associate.assign, inputs: {costs: fair}}
  far: {type: associate.overlap, inputs: {tracks: previous(manage), detections: detect}, params: {min_overlap: 0.25, buffer: 0.5}}
  back: {type: associate.only, inputs: {costs: far, tracks: previous(manage), detections: detect}, params: {min_score: 0.75, status: [lost]}}
  match: {type: associate.assign, inputs: {costs: back, earlier: first}}
  propose: {type: track.joint_propose, inputs: {tracks: previous(manage), flow: flow, segments: lines, detections: null, matches: null}, params: {count: $particles, transition: $transition, growth: 0, shrink_score: 0.92, stretch: false, motion: 0, turn: 0, deform: true}}
  weigh: {type: track.joint_weigh, inputs: {tracks: propose, odds: adapted, segments: lines}, params: {sampling: $sampling, likelihood: $likelihood, threshold: 0.5}}
  manage: {type: manage.probability, inputs: {tracks: weigh, detections: detect, matches: match}, params: {min_score: 0.8, min_probability: 0.05, return_probability: 0.3, confirm_probability: 0.3, confirm_hits: 4, max_undetected_seconds: 3, keep_seconds: 0.15, overlap_seconds: 0.12}}
  head: {type: refine.scale, inputs: {tracks: manage}, params: {width: 1.1}}
