description: Our best online tracker for your detections.
inputs: {detections: Detections, image: optional(Image)}
params: {min_score: 0.8}
nodes:
  # With footage, tracks follow a moving camera. Without it, this gives nothing.
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  # Where each track is expected now. A new one may already move at two heights a second.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage), camera: camera}
    params: {acceleration: 0.3, growth: 0.1, initial_speed: 2}

  # The first pass matches by overlap, with a small margin around each box.
  overlap:
    type: associate.overlap
    inputs: {tracks: predict, detections: detections}
    params: {min_overlap: 0.2, buffer: 0.1}
  # Sure detections pair first, and a half-hidden track stays with its weak detections.
  prefer:
    type: associate.prefer
    inputs: {costs: overlap, tracks: predict, detections: detections}
    params: {weak: 0.6, changed: 0.6, tentative: 0, lost: 0.1}
  # A pair that costs more than this is better left unmatched.
  first: {type: associate.assign, inputs: {costs: prefer}, params: {max_cost: 0.8}}

  # A second pass reaches further, as far as the filter is unsure (95% of a chi-square).
  distance:
    type: associate.mahalanobis
    inputs: {tracks: predict, detections: detections}
    params: {gate: 9.49, error: 0.03}
  # Only a detection that could start a track may be matched that far away.
  sure:
    type: associate.only
    inputs: {costs: distance, tracks: predict, detections: detections}
    params: {min_score: $min_score}
  match: {type: associate.assign, inputs: {costs: sure, earlier: first}}

  # Centres are more exact than sizes, and a weak detection moves its track much less.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: detections, matches: match}
    params: {position_error: 0.01, size_error: 0.08, doubt: 5}
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: detections, matches: match}
    params:
      min_score: $min_score     # to start a track
      max_overlap: 0.5          # a second box on a tracked object starts none
      confirm_hits: 2
      confirm_seconds: 0.2
      sure_score: 0.8           # a sure track need not wait for `confirm_seconds`
      show_seconds: 0.05        # an unseen object is soon no longer reported,
      show_hidden_seconds: 0.8  # unless another is in front of it,
      show_share: 0.3           # and a young track sooner still
      keep_seconds: 2           # but it is remembered for this long
outputs: {tracks: manage}
