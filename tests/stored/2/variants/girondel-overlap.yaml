version: 2
extends: girondel-overlap
params:
  short_side: 288
  min_area: 30
  reference: null
  height: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side}}
  colour: {type: image.colour, inputs: {image: small}, params: {space: ycrcb}}
  reference: {type: image.reference, inputs: {image: colour, tracks: previous(manage)}, params: {file: $reference}}
  difference: {type: segment.difference, inputs: {image: colour, reference: reference}}
  relax: {type: segment.markov, inputs: {mask: difference}}
  clean: {type: segment.morphology, inputs: {mask: relax}}
  blobs: {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0.4}}
  cut: {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0.7}}
  size: {type: analyse.person_size, inputs: {boxes: blobs}, params: {height: $height}}
  link: {type: associate.forward_backward, inputs: {tracks: previous(manage), detections: blobs, size: size, cut: cut}, params: {hidden_seconds: 0}}
  skin: {type: track.face_and_hands, inputs: {tracks: previous(manage), detections: link.people, matches: link, image: colour, mask: clean}}
  correct: {type: track.follow, inputs: {tracks: skin, detections: link.people, matches: link}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: link.people, matches: link}, params: {min_score: 0.25, confirm_seconds: 0.7, sure_score: 0.35, keep_seconds: 0, show_seconds: 0}}
