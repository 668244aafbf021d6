version: 2
extends: parts/tracks-to-cover
params:
  look_ahead: null
nodes:
  heads: {type: fuse.heads, inputs: {faces: detections, people: people}}
  is_cut: {type: image.cuts, inputs: {image: image}}
  overlap: {type: associate.overlap, inputs: {tracks: previous(manage), detections: heads}, params: {min_overlap: 0.25, buffer: 0.3}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  follow: {type: track.follow, inputs: {tracks: previous(manage), detections: heads, matches: match}}
  manage: {type: manage.hits, inputs: {tracks: follow, detections: heads, matches: match}, params: {confirm_hits: 1, confirm_seconds: 0, keep_seconds: 2, min_inside: 0}}
  extend: {type: refine.extend, inputs: {tracks: manage}, params: {look_ahead: $look_ahead}}
