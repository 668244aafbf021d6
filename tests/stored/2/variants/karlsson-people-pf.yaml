version: 2
extends: karlsson-people-pf
params:
  short_side: 360
  key_pictures: true
  model: people
  reference: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  detect: {type: detect.cascade, inputs: {image: small, mask: change}, params: {model: $model, profile: null, profile_neighbours: null, min_contrast: 3, min_coverage: 0.25, max_overlap: 0.35}}
  fuse: {type: fuse.coverage, inputs: {detections: detect, mask: change}, params: {min_coverage: 0.2}}
  near: {type: associate.proximity, inputs: {tracks: previous(model), detections: fuse}, params: {reach: 0.8, mix: 0, size_change: 0.25}}
  match: {type: associate.assign, inputs: {costs: near}, params: {method: greedy}}
  propose: {type: track.particle_propose, inputs: {tracks: previous(model), detections: fuse, matches: match}, params: {evidence: false, share: 0, motion: 0.25}}
  weigh: {type: track.particle_weigh, inputs: {tracks: propose, image: small}}
  manage: {type: manage.evidence, inputs: {tracks: weigh, detections: fuse, matches: match, mask: change}, params: {max_unseen_seconds: 1, max_divergence: .inf, size_deviations: .inf, max_aspect: .inf, trust_detections: true, keep_seconds: 3, min_coverage: 0.2}}
  model: {type: track.colour_model, inputs: {tracks: manage, detections: fuse, image: small}, params: {update: 0.35}}
  join: {type: refine.join, inputs: {tracks: model}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0}}
  doubles: {type: refine.drop_doubles, inputs: {tracks: fill}}
  short: {type: refine.drop_short, inputs: {tracks: doubles}}
  summary: {type: analyse.summary, inputs: {tracks: short, image: small}, params: {pictures: $key_pictures}}
  change: {type: parts/change, inputs: {image: small}, params: {reference: $reference}}
  smooth: {type: refine.smooth, inputs: {tracks: confirm}}
  fill: {type: refine.fill_gaps, inputs: {tracks: smooth}}
