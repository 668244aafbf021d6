description: Tracks faces in everyday footage, with a small neural model that is downloaded once.
if_no_tracks: If faces were too small to be detected, raise enlarged.short_side and small_faces.short_side.
inputs: {image: Image}
params:
  model: yunet      # or an .onnx file of YuNet
  look_ahead: null  # most seconds that results may lag; null is 10.7 for a file and 0 for a camera
nodes:
  # Find faces. The model doubts very small and very large ones, so it looks at two sizes.
  enlarged: {type: image.resize, inputs: {image: image}, params: {short_side: 720, max_zoom: 1.5}}
  small_faces: {type: detect.yunet, inputs: {image: enlarged}, params: {model: $model, min_score: 0.6}}
  large_faces:
    type: detect.yunet
    inputs: {image: enlarged}
    params: {model: $model, min_score: 0.6, short_side: 180}
  merged:
    type: detect.merge
    inputs: {detections: small_faces, more: large_faces}
    params: {max_overlap: 0.3}
  # The colours of a face and of the clothes below it let `join` know it when it returns.
  detections: {type: detect.histograms, inputs: {detections: merged, image: enlarged}, params: {below: 1}}

  # For its size, a head moves and stops quickly, so the search around it is wide.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage)}
    params: {acceleration: 2, growth: 0.3, initial_speed: 2}
  nearness:
    type: associate.overlap
    inputs: {tracks: predict, detections: detections}
    params: {min_overlap: 0.2, buffer: 1}
  # Sure detections and tracks that are in view pair up first.
  preference:
    type: associate.prefer
    inputs: {costs: nearness, tracks: predict, detections: detections}
    params: {tentative: 0}
  matches: {type: associate.assign, inputs: {costs: preference}, params: {max_cost: 0.8}}

  # Update the tracks. The lower a detection's score, the less it moves its track.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: detections, matches: matches}
    params: {position_error: 0.03, size_error: 0.05, doubt: 3}
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: detections, matches: matches}
    params:
      min_score: 0.8    # to start a track; weaker detections only continue one
      max_overlap: 0.3
      confirm_hits: 2
      confirm_seconds: 0.2
      sure_score: 0.8
      show_seconds: 0.1
      show_share: 0.3
      keep_seconds: 4   # a head may be turned away for this long

  # With hindsight, a face that returns nearby and in like colours gets its old id.
  join:
    type: refine.join
    inputs: {tracks: manage}
    params:
      look_ahead: $look_ahead
      share: 0.4
      max_gap_seconds: 4
      hold_back: 150
      reach: 2
      drift: 0.3
      steady: false
      confirmed_only: true
      max_colour_distance: 0.65
  confirm:
    type: refine.confirm
    inputs: {tracks: join}
    params: {look_ahead: $look_ahead, share: 0.1, min_seconds: 0.3}
  smooth:
    type: refine.smooth
    inputs: {tracks: confirm}
    params: {look_ahead: $look_ahead, share: 0.12, position_seconds: 0.05, size_seconds: 0.5}
  # A gap is filled unless the face went far, was seen only briefly, or is behind another.
  fill:
    type: refine.fill_gaps
    inputs: {tracks: smooth}
    params:
      look_ahead: $look_ahead
      share: 0.38
      max_gap_seconds: 4
      hold_back: 150
      max_way: 2
      max_share: 0.8
      max_hidden: 0.3
outputs: {tracks: fill}
