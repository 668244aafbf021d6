description: Tracks people in everyday footage, with a small neural model that is downloaded once.
group: start here
if_no_tracks: If people were too small or dark to be detected, try a larger model, as with --set model=yolox-s.
inputs: {image: Image}
params:
  model: yolox-nano  # a name from `visiongraph models`, or an .onnx file
  look_ahead: null   # most seconds that results may lag; null is 6.4 for a file and 0 for a camera
  looks: 5           # at the picture in a second; more is slower and more careful
  reid: null         # an .onnx file such as OSNet, to tell people apart by their looks
  return_seconds: 3  # with `reid`: someone who returns within this time gets the old id
  device: cpu        # or a provider of onnxruntime, such as cuda
stages:
  Decide when to look: [is_cut, in_doubt, look]
  Find people: [strips, in_view, search, squares, in_squares, merged, detections]
  Predict: [camera, predict, aligned]
  Match them to tracks: [likeness, embedded, recognised, sure_pairs, sure_matches, weak_pairs, matches]
  Update the tracks: [correct, manage, remembered, appearance]
  Refine with hindsight: [join, confirm, smooth, fill]
nodes:
  # Decide when to look: by the clock, sooner while tracks are in doubt, and at once after a cut.
  is_cut: {type: image.cuts, inputs: {image: image}}
  in_doubt: {type: schedule.doubt, inputs: {tracks: previous(appearance)}}
  look: {type: schedule.every, inputs: {sooner: in_doubt}, params: {rate: $looks}}

  # Find people in the whole picture, and more closely in strips around those who are small.
  # The first strip is free on wide footage, which fills only half of the model's square input.
  strips:
    type: schedule.closer_looks
    inputs: {image: image, tracks: previous(appearance), hints: previous(merged)}
    params: {min_pixels: 480}
    when: look
  in_view:
    type: detect.yolo
    inputs: {image: image, regions: strips}
    params: {model: $model, device: $device, classes: [person], whole: true, max_size: 0.3, max_overlap: 0.55}
    when: look
  # Now and then, search all of the picture closely, for small people whom nothing has hinted at.
  search: {type: schedule.every, params: {rate: 0.5}, when: look}
  squares: {type: image.squares, inputs: {image: image}, params: {min_pixels: 480}, when: search}
  in_squares:
    type: detect.yolo
    inputs: {image: image, regions: squares}
    params: {model: $model, device: $device, classes: [person], max_size: 0.5}
    when: search
  merged:
    type: detect.merge
    inputs: {detections: in_view, more: in_squares}
    params: {max_overlap: 0.55}
    when: look
  # The colours of the head, torso and legs tell neighbours apart.
  detections: {type: detect.part_colours, inputs: {detections: merged, image: image}, when: look}

  # Predict where each track is now, allowing for the camera's own motion.
  # Between looks, this alone carries the tracks.
  camera:
    type: motion.camera
    inputs: {image: image, detections: merged}
    params: {short_side: 240, corners: 150}
    when: look
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(appearance), camera: camera}
    params: {acceleration: 0.3, growth: 0.2}
  # The boxes show what is left of the camera's motion. The refiners allow for it too.
  aligned: {type: track.align, inputs: {tracks: predict, detections: detections, camera: camera}}

  # Match by position, size and colour. Sure detections go first, and may revive a lost track.
  likeness:
    type: associate.affinity
    inputs: {tracks: aligned, detections: detections}
    params: {position: 0.35, size: 0.45, colour: 6, min_affinity: 0.04}
    when: look
  # With `reid`, its model looks at the detections whose match is in doubt.
  embedded:
    type: detect.embed
    inputs: {detections: detections, image: image, tracks: aligned, costs: likeness}
    params: {model: $reid, device: $device, min_score: 0.45}
    when: look
  recognised:
    type: associate.recognise
    inputs: {costs: likeness, tracks: aligned, detections: embedded}
    when: look
  sure_pairs:
    type: associate.only
    inputs: {costs: recognised, tracks: aligned, detections: detections}
    params: {min_score: 0.45}
    when: look
  sure_matches: {type: associate.assign, inputs: {costs: sure_pairs}, when: look}
  # A weak detection may only continue a track that is in view, and must be very like it.
  weak_pairs:
    type: associate.only
    inputs: {costs: likeness, tracks: aligned, detections: detections}
    params: {min_score: 0.25, status: [tentative, confirmed]}
    when: look
  matches:
    type: associate.assign
    inputs: {costs: weak_pairs, earlier: sure_matches}
    params: {max_cost: 0.6}
    when: look

  # Update the tracks. The lower a detection's score, the less it moves its track.
  correct:
    type: track.kalman_correct
    inputs: {tracks: aligned, detections: detections, matches: matches}
    params: {position_error: 0.025, size_error: 0.04, doubt: 3, adapt: 0.15, lean: 0.6}
    when: look
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: detections, matches: matches}
    params:
      min_score: 0.6      # to start a track; posts and tripods score up to about this
      max_overlap: 0.3    # a second box on a tracked person starts none
      confirm_hits: 1
      confirm_seconds: 0.2
      confirm_first: true
      sure_score: 0.8     # someone this sure is reported at once
      show_seconds: 0.05  # an unseen person is soon no longer reported,
      keep_seconds: 3     # but is remembered for this long
  # Each track remembers its looks, and the colours of its parts.
  remembered: {type: track.embedding_model, inputs: {tracks: manage, detections: embedded}, when: look}
  appearance:
    type: track.part_model
    inputs: {tracks: remembered, detections: detections, image: image}
    when: look

  # With hindsight, mend broken tracks, drop brief ones, steady the boxes and fill the gaps.
  # Each step may use its share of `look_ahead`.
  join:
    type: refine.join
    inputs: {tracks: appearance}
    params: {look_ahead: $look_ahead, share: 0.53, max_gap_seconds: 3, return_seconds: $return_seconds}
  confirm:
    type: refine.confirm
    inputs: {tracks: join}
    params: {look_ahead: $look_ahead, share: 0.16, min_seconds: 0.3}
  smooth:
    type: refine.smooth
    inputs: {tracks: confirm}
    params: {look_ahead: $look_ahead, share: 0.08, position_seconds: 0.12, size_seconds: 0.2}
  # A long gap is filled only in a track that had been seen for much longer.
  fill:
    type: refine.fill_gaps
    inputs: {tracks: smooth}
    params: {look_ahead: $look_ahead, share: 0.23, max_share: 0.4}
cuts: is_cut
outputs: {tracks: fill}
