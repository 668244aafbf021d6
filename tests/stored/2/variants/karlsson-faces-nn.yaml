version: 2
extends: karlsson-faces-nn
params:
  short_side: 480
  key_pictures: true
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  detect: {type: detect.cascade, inputs: {image: small}, params: {model: frontalface_alt2, profile: profileface, profile_neighbours: 4}}
  balance: {type: image.white_balance, inputs: {image: small, faces: detect}}
  skin: {type: segment.skin_ellipse, inputs: {image: balance}}
  fuse: {type: fuse.coverage, inputs: {detections: detect, mask: skin}}
  near: {type: associate.proximity, inputs: {tracks: previous(manage), detections: fuse}}
  match: {type: associate.assign, inputs: {costs: near}, params: {method: greedy}}
  manage: {type: manage.evidence, inputs: {tracks: follow, detections: fuse, matches: match, mask: skin}, params: {max_unseen_seconds: 0.5, max_divergence: 0.3, size_deviations: 3, max_aspect: 1.5, trust_detections: true, keep_seconds: 3}}
  join: {type: refine.join, inputs: {tracks: manage}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0}}
  doubles: {type: refine.drop_doubles, inputs: {tracks: confirm}}
  short: {type: refine.drop_short, inputs: {tracks: doubles}}
  summary: {type: analyse.summary, inputs: {tracks: short, image: small}, params: {pictures: $key_pictures}}
  follow: {type: track.follow, inputs: {tracks: previous(manage), detections: fuse, matches: match}}
