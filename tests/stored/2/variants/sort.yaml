version: 2
extends: sort
params:
  min_score: 25%
nodes:
  rated: {type: detect.relative_scores, inputs: {detections: detections}, params: {quantile: 1}}
  is_cut: {type: image.cuts, inputs: {image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage), camera: camera}, params: {form: area_aspect, acceleration: 0.5, growth: 0.3, growth_change: 0.1}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: rated}, params: {min_overlap: 0.3}}
  match: {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: rated, matches: match}, params: {position_error: 0.012, size_error: 0.003}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: rated, matches: match}, params: {min_score: $min_score, confirm_hits: 3, confirm_seconds: 0, show_seconds: 0, keep_seconds: 0.3}}
