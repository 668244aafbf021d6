version: 2
extends: people-onnx
params:
  min_score: 0.6
  model: null
  classes: [person]
nodes:
  rated: {type: detect.relative_scores, inputs: {detections: detections}}
  is_cut: {type: image.cuts, inputs: {image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage), camera: camera}, params: {acceleration: 0.18, growth: 0.3, growth_change: 0.006, initial_speed: 1.3}}
  aligned: {type: track.align, inputs: {tracks: predict, detections: rated, camera: camera}}
  overlap: {type: associate.overlap, inputs: {tracks: aligned, detections: rated}, params: {min_overlap: 0.3, buffer: 0.2, height: 1}}
  prefer: {type: associate.prefer, inputs: {costs: overlap, tracks: aligned, detections: rated}, params: {weak: 0.95, changed: 0.15, tentative: 0, lost: 0.1}}
  first: {type: associate.assign, inputs: {costs: prefer}, params: {max_cost: 1}}
  distance: {type: associate.mahalanobis, inputs: {tracks: aligned, detections: rated}, params: {gate: 6.5, error: 0.075}}
  sure: {type: associate.only, inputs: {costs: distance, tracks: aligned, detections: rated}, params: {min_score: $min_score}}
  match: {type: associate.assign, inputs: {costs: sure, earlier: first}}
  correct: {type: track.kalman_correct, inputs: {tracks: aligned, detections: rated, matches: match}, params: {position_error: 0.04, size_error: 0.048, doubt: 8.5, adapt: 0.15, lean: 0.35}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: rated, matches: match}, params: {min_score: $min_score, max_overlap: 0.3, confirm_hits: 2, confirm_seconds: 0, confirm_first: true, show_seconds: 0.1, show_hidden_seconds: 1, show_share: 1, keep_seconds: 2}}
  refine: {type: parts/refine, inputs: {tracks: manage}}
  detections: {type: detect.yolo, inputs: {image: image}, params: {model: $model, classes: $classes}}
