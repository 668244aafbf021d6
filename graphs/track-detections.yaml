description: Our best online tracker for your detections.
group: start here
inputs: {detections: Detections, image: optional(Image)}
params:
  min_score: 82%  # to start a track: a share of what a clear object scores, or a plain number
stages:
  Rate the detections: [rated]
  Watch the camera: [is_cut, camera]
  Predict: [predict, aligned]
  Match by overlap: [overlap, prefer, first]
  Match by distance: [distance, sure, match]
  Update the tracks: [correct, manage]
nodes:
  # Learns what this detector gives to a clear object, so that its scale does not matter.
  rated: {type: detect.relative_scores, inputs: {detections: detections}}
  # With footage, tracks end at a cut, and follow a moving camera. Without it, these give nothing.
  is_cut: {type: image.cuts, inputs: {image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: detections}}
  # Where each track is expected now. It is taken to move calmly, until `correct` finds otherwise.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage), camera: camera}
    params: {acceleration: 0.18, growth: 0.04, growth_change: 0.006, initial_speed: 1.3}
  # What all boxes do together is the camera's doing.
  aligned: {type: track.align, inputs: {tracks: predict, detections: rated, camera: camera}}

  # The first pass matches by overlap, with a margin around each box, and by height.
  overlap:
    type: associate.overlap
    inputs: {tracks: aligned, detections: rated}
    params: {min_overlap: 0.3, buffer: 0.2, height: 2.7}
  # Sure detections pair first, and a half-hidden track stays with its weak detections.
  prefer:
    type: associate.prefer
    inputs: {costs: overlap, tracks: aligned, detections: rated}
    params: {weak: 0.95, changed: 0.35, tentative: 0, lost: 0.1}
  # A pair that costs more than this is better left unmatched.
  first: {type: associate.assign, inputs: {costs: prefer}, params: {max_cost: 1}}

  # A second pass reaches as far as the filter is unsure, which grows with the time step.
  distance:
    type: associate.mahalanobis
    inputs: {tracks: aligned, detections: rated}
    params: {gate: 6.5, error: 0.075}
  # Only a detection that could start a track may be matched that far away.
  sure:
    type: associate.only
    inputs: {costs: distance, tracks: aligned, detections: rated}
    params: {min_score: $min_score}
  match: {type: associate.assign, inputs: {costs: sure, earlier: first}}

  # A weak detection moves its track much less, and a track that keeps lagging gets more agile.
  correct:
    type: track.kalman_correct
    inputs: {tracks: aligned, detections: rated, matches: match}
    params: {position_error: 0.035, size_error: 0.048, doubt: 8.5, adapt: 0.15, lean: 0.35}
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: rated, matches: match}
    params:
      min_score: $min_score
      max_overlap: 0.3        # a second box on a tracked object starts no track
      confirm_hits: 2
      confirm_seconds: 0
      confirm_first: true     # what is there from the start need not wait
      show_seconds: 0.1       # an unseen object is soon no longer reported,
      show_hidden_seconds: 1  # unless another is in front of it,
      show_share: 1           # and never for longer than it has been seen
      keep_seconds: 2         # but it is remembered for this long
cuts: is_cut
outputs: {tracks: manage}
