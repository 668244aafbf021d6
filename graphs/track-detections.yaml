description: Our best online tracker for your detections.
inputs: {detections: Detections, image: optional(Image)}
params: {min_score: 0.8}
nodes:
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage), camera: camera}
    params: {acceleration: 0.3, growth: 0.1, initial_speed: 2}
  overlap:
    type: associate.overlap
    inputs: {tracks: predict, detections: detections}
    params: {min_overlap: 0.2, buffer: 0.1}
  prefer:
    type: associate.prefer
    inputs: {costs: overlap, tracks: predict, detections: detections}
    params: {weak: 0.6, changed: 0.6, tentative: 0, lost: 0.1}
  first: {type: associate.assign, inputs: {costs: prefer}, params: {max_cost: 0.8}}
  distance:
    type: associate.mahalanobis
    inputs: {tracks: predict, detections: detections}
    params: {gate: 9.49, error: 0.03}
  sure:
    type: associate.only
    inputs: {costs: distance, tracks: predict, detections: detections}
    params: {min_score: $min_score}
  match: {type: associate.assign, inputs: {costs: sure, earlier: first}}
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: detections, matches: match}
    params: {position_error: 0.01, size_error: 0.08, doubt: 5}
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: detections, matches: match}
    params:
      min_score: $min_score
      max_overlap: 0.5
      confirm_hits: 2
      confirm_seconds: 0.2
      sure_score: 0.8
      show_seconds: 0.05
      show_hidden_seconds: 0.8
      show_share: 0.3
      keep_seconds: 2
outputs: {tracks: manage}
