description: SORT (Bewley et al. 2016) on your detections.
group: papers
inputs: {detections: Detections, image: optional(Image)}
params: {min_score: 25%}
stages:
  Rate the detections: [rated]
  Watch the camera: [is_cut, camera]
  Estimation model: [predict]
  Data association: [overlap, match]
  Update the tracks: [correct]
  Create and delete tracks: [manage]
nodes:
  # Thresholds in per cent are shares of the detector's best score. A plain number is a score.
  rated: {type: detect.relative_scores, inputs: {detections: detections}, params: {quantile: 1}}
  # With footage, tracks end at a cut, and follow a moving camera. Without it, these give nothing.
  is_cut: {type: image.cuts, inputs: {image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  # SORT's state holds a box's area and its aspect, which has no rate.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage), camera: camera}
    params: {form: area_aspect, acceleration: 0.5, growth: 0.3, growth_change: 0.1}
  overlap:
    type: associate.overlap
    inputs: {tracks: predict, detections: rated}
    params: {min_overlap: 0.3}
  match: {type: associate.assign, inputs: {costs: overlap}}
  # As in SORT, a track keeps close to its detections.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: rated, matches: match}
    params: {position_error: 0.012, size_error: 0.003}
  # A track is reported after three hits, and never where it is only predicted.
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: rated, matches: match}
    params: {min_score: $min_score, confirm_hits: 3, confirm_seconds: 0, show_seconds: 0, keep_seconds: 0.3}
cuts: is_cut
outputs: {tracks: manage}
