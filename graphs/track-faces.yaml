description: Tracks faces in everyday footage, with a small neural model that is downloaded once.
group: start here
if_no_tracks: If faces were too small to be detected, raise short_side and max_zoom of small_faces and on_patches.
inputs: {image: Image}
params:
  model: yunet      # or an .onnx file of YuNet
  look_ahead: null  # most seconds that results may lag; null is 10.7 for a file and 0 for a camera
  looks: 8          # at the picture in a second; more is slower and more careful
stages:
  Decide when to look: [is_cut, in_doubt, look]
  Find faces: [large_faces, patches, on_patches, in_view, search, small_faces, merged, detections]
  Predict: [predict]
  Match them to tracks: [nearness, preference, matches]
  Update the tracks: [correct, manage]
  Refine with hindsight: [join, confirm, smooth, fill]
nodes:
  # Decide when to look: by the clock, sooner while tracks are in doubt, and at once after a cut.
  is_cut: {type: image.cuts, inputs: {image: image}}
  in_doubt: {type: schedule.doubt, inputs: {tracks: previous(manage)}}
  look: {type: schedule.every, inputs: {sooner: in_doubt}, params: {rate: $looks}}

  # Find faces. A small copy of the picture shows those of a tenth of its height or more.
  large_faces:
    type: detect.yunet
    inputs: {image: image}
    params: {model: $model, min_score: 0.6, short_side: 240}
    when: look
  # Smaller ones are followed on enlarged patches.
  patches:
    type: schedule.closer_looks
    inputs: {image: image, tracks: previous(manage), hints: previous(merged)}
    params: {max_height: 0.11, size: [0.16, 0.16], max_count: 12}
    when: look
  on_patches:
    type: detect.yunet
    inputs: {image: image, regions: patches}
    params: {model: $model, min_score: 0.6, short_side: 720, max_zoom: 1.5}
    when: look
  in_view:
    type: detect.merge
    inputs: {detections: on_patches, more: large_faces}
    params: {max_overlap: 0.3}
    when: look
  # Now and then, all of the picture is searched for new small ones.
  search: {type: schedule.every, params: {rate: 1}, when: look}
  small_faces:
    type: detect.yunet
    inputs: {image: image}
    params: {model: $model, min_score: 0.6, short_side: 720, max_zoom: 1.5}
    when: search
  merged:
    type: detect.merge
    inputs: {detections: in_view, more: small_faces}
    params: {max_overlap: 0.3}
    when: look
  # The colours of a face and of the clothes below it let `join` know it when it returns.
  detections:
    type: detect.histograms
    inputs: {detections: merged, image: image}
    params: {below: 1}
    when: look

  # For its size, a head moves and stops quickly, so its speed soon fades and the search is wide.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(manage)}
    params: {acceleration: 2, growth: 0.3, initial_speed: 2, steady_seconds: 0.5}
  nearness:
    type: associate.overlap
    inputs: {tracks: predict, detections: detections}
    params: {min_overlap: 0.2, buffer: 1}
    when: look
  # Sure detections and tracks that are in view pair up first.
  preference:
    type: associate.prefer
    inputs: {costs: nearness, tracks: predict, detections: detections}
    params: {tentative: 0}
    when: look
  matches: {type: associate.assign, inputs: {costs: preference}, params: {max_cost: 0.8}, when: look}

  # Update the tracks. The lower a detection's score, the less it moves its track.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: detections, matches: matches}
    params: {position_error: 0.03, size_error: 0.05, doubt: 3}
    when: look
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: detections, matches: matches}
    params:
      min_score: 0.8    # to start a track; weaker detections only continue one
      max_overlap: 0.3
      confirm_hits: 2
      confirm_seconds: 0.2
      confirm_first: true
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
cuts: is_cut
outputs: {tracks: fill}
# For a graph around this one that must not miss a face, also one that starts no track.
offers: {detections: merged}
