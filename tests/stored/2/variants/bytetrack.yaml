version: 2
extends: bytetrack
params:
  min_score: 70%
  high_score: 60%
  low_score: 10%
nodes:
  rated: {type: detect.relative_scores, inputs: {detections: detections}, params: {quantile: 1}}
  is_cut: {type: image.cuts, inputs: {image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage), camera: camera}, params: {form: aspect_height, acceleration: 0.7, growth: 0.3, growth_change: 0.7, initial_speed: 1.9}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: rated}, params: {min_overlap: 0.1}}
  high: {type: associate.only, inputs: {costs: overlap, tracks: predict, detections: rated}, params: {min_score: $high_score}}
  first: {type: associate.assign, inputs: {costs: high}}
  low: {type: associate.only, inputs: {costs: overlap, tracks: predict, detections: rated}, params: {min_score: $low_score, below_score: $high_score}}
  match: {type: associate.assign, inputs: {costs: low, earlier: first}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: rated, matches: match}, params: {position_error: 0.008, size_error: 0.003}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: rated, matches: match}, params: {min_score: $min_score, confirm_hits: 2, confirm_seconds: 0, show_seconds: 0, keep_seconds: 1}}
