version: 2
extends: girondel-paper
params:
  short_side: 288
  min_area: 30
  reference: null
  height: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side}}
  colour: {type: image.colour, inputs: {image: small}, params: {space: ycrcb}}
  reference: {type: image.reference, inputs: {image: colour, tracks: previous(manage)}, params: {file: $reference, hold_seconds: 0}}
  difference: {type: segment.difference, inputs: {image: colour, reference: reference}}
  relax: {type: segment.markov, inputs: {mask: difference}}
  clean: {type: segment.morphology, inputs: {mask: relax}}
  blobs: {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0}}
  size: {type: analyse.person_size, inputs: {boxes: blobs}, params: {height: $height}}
  predict: {type: track.pursuit_predict, inputs: {tracks: previous(manage)}, params: {sway: 0}}
  link: {type: associate.forward_backward, inputs: {tracks: predict, detections: blobs, size: size, cut: null}, params: {hidden_seconds: 2}}
  speed: {type: motion.face_speed, inputs: {tracks: predict, image: small, before: previous(small)}}
  skin: {type: track.face_and_hands, inputs: {tracks: speed, detections: link.people, matches: link, image: colour, mask: clean}, params: {learn_from_face: false, min_redness: -255, min_face: 3}}
  correct: {type: track.pursuit_correct, inputs: {tracks: skin, detections: link.people, matches: link}, params: {missing: predict, confine: false, size_tolerance: .inf}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: link.people, matches: link}, params: {min_score: 0.25, confirm_seconds: 0.7, sure_score: 0.35, keep_seconds: 1}}
