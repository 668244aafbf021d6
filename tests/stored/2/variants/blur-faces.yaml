version: 2
extends: blur-faces
params:
  tracker: faces
  style: blur
  keep: []
  boxes: []
  show_faces: false
nodes:
  tracker: {type: $tracker, inputs: {image: image}}
  search_copy: {type: image.resize, inputs: {image: image}, params: {short_side: 360, photo_side: 1080, max_zoom: 1.25}}
  face_map: {type: detect.wavelets, inputs: {image: search_copy}}
  face_peaks: {type: detect.maxima, inputs: {probabilities: face_map}, params: {min_probability: 0.7}}
  face_windows: {type: detect.cascade, inputs: {image: search_copy}, params: {profile: profileface, profile_neighbours: 5, scale_step: 1.15}}
  people_for_heads: {type: people-live, inputs: {image: image}}
  all_found: {type: fuse.union, inputs: {detections: face_peaks, more: face_windows, tracks: tracker}}
  to_cover: {type: parts/tracks-to-cover, inputs: {detections: all_found, people: people_for_heads, image: image}, params: {extend.sure_score: 0.97, extend.weak_seconds: 0.08}}
  cover: {type: image.cover, inputs: {tracks: to_cover, image: image}, params: {style: $style, keep: $keep, boxes: $boxes, cells: 3, seconds: 0.04}}
  to_check: {type: analyse.review, inputs: {tracks: to_cover, image: image, is_cut: to_cover.is_cut}, params: {keep: $keep, show_faces: $show_faces}}
