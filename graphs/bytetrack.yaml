description: ByteTrack (Zhang et al. 2022) on your detections.
group: papers
inputs: {detections: Detections, image: optional(Image)}
params: {min_score: 70%, high_score: 60%, low_score: 10%}
stages:
  Rate the detections: [rated]
  Watch the camera: [is_cut, camera]
  Predict: [predict]
  First association: [overlap, high, first]
  Second association: [low, match]
  Update the tracks: [correct, manage]
nodes:
  # Thresholds in per cent are shares of the detector's best score. A plain number is a score.
  rated: {type: detect.relative_scores, inputs: {detections: detections}, params: {quantile: 1}}
  # With footage, tracks end at a cut, and follow a moving camera. Without it, these give nothing.
  is_cut: {type: image.cuts, inputs: {image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  # ByteTrack's state holds a box's aspect and height, each with a rate.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage), camera: camera}
    params: {form: aspect_height, acceleration: 0.7, growth: 0.3, growth_change: 0.7, initial_speed: 1.9}
  overlap:
    type: associate.overlap
    inputs: {tracks: predict, detections: rated}
    params: {min_overlap: 0.1}
  # The first pass matches the detections that score high.
  high:
    type: associate.only
    inputs: {costs: overlap, tracks: predict, detections: rated}
    params: {min_score: $high_score}
  first: {type: associate.assign, inputs: {costs: high}}
  # The paper's idea: weak detections, often of hidden objects, may continue the tracks that are left.
  low:
    type: associate.only
    inputs: {costs: overlap, tracks: predict, detections: rated}
    params: {min_score: $low_score, below_score: $high_score}
  match: {type: associate.assign, inputs: {costs: low, earlier: first}}
  # A track keeps close to its detections.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: rated, matches: match}
    params: {position_error: 0.008, size_error: 0.003}
  # Only a sure detection starts a track, and a lost one is remembered for a second.
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: rated, matches: match}
    params: {min_score: $min_score, confirm_hits: 2, confirm_seconds: 0, show_seconds: 0, keep_seconds: 1}
cuts: is_cut
outputs: {tracks: manage}
