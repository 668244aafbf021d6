version: 2
extends: bhandarkar-cascade
params:
  short_side: 480
  model: skin
  particles: 30
  sampling: genetic
  transition: flow
  likelihood: region+shape
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  balance: {type: image.white_balance, inputs: {image: small, faces: detect}, params: {strength: 1}}
  skin: {type: segment.skin_table, inputs: {image: balance}, params: {model: $model}}
  lines: {type: image.line_segments, inputs: {image: small}}
  flow: {type: motion.elastic_flow, inputs: {image: small, before: previous(small), tracks: previous(manage)}}
  detect: {type: detect.cascade, inputs: {odds: null, segments: null, tracks: null, image: small}, params: {model: frontalface_alt2, profile: profileface, profile_neighbours: 4}}
  near: {type: associate.overlap, inputs: {tracks: previous(manage), detections: detect}, params: {min_overlap: 0.15, buffer: 0.2}}
  match: {type: associate.assign, inputs: {costs: near, earlier: null}}
  propose: {type: track.joint_propose, inputs: {tracks: previous(manage), flow: flow, segments: lines, detections: detect, matches: match}, params: {count: $particles, transition: $transition, growth: 0.006, shrink_score: -.inf, stretch: true}}
  weigh: {type: track.joint_weigh, inputs: {tracks: propose, odds: skin.odds, segments: lines}, params: {sampling: $sampling, likelihood: $likelihood, threshold: 0}}
  manage: {type: manage.probability, inputs: {tracks: weigh, detections: detect, matches: match}, params: {min_score: 0, min_probability: 0.35, return_probability: 0, confirm_probability: 0.35, confirm_hits: 4, max_undetected_seconds: 3, keep_seconds: 3, overlap_seconds: 0.12}}
  join: {type: refine.join, inputs: {tracks: manage}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0}}
  fill: {type: refine.fill_gaps, inputs: {tracks: confirm}, params: {max_way: 2}}
