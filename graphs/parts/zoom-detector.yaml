description: People, or any other class, by a small neural model that zooms in on the small ones.
inputs: {image: Image, tracks: optional(Tracks), mask: optional(Mask)}
params: {model: yolox-nano, classes: [person], as_probabilities: false, weakest: 0.1, trim: named}
stages:
  Search the picture and its strips: [places, strips, in_view]
  Search all of it closely: [search, changed, unsearched, squares, in_squares]
  Merge: [merged]
nodes:
  # With a `mask` of what moved, the model is shown only that and what is known to be there.
  places:
    type: schedule.where_to_look
    inputs: {image: image, mask: mask, tracks: tracks, hints: previous(merged)}
  # The whole picture is searched, and strips around whatever is small more closely.
  strips:
    type: schedule.closer_looks
    inputs: {image: image, tracks: tracks, hints: previous(merged)}
    params: {min_pixels: 480}
  in_view:
    type: detect.yolo
    inputs: {image: image, regions: strips, focus: places}
    params: {model: $model, calibrated: $as_probabilities, min_score: $weakest, classes: $classes, trim: $trim, whole: true, max_size: 0.3, max_overlap: 0.55}
  # Now and then, all that has changed is searched closely, for what nothing has hinted at.
  search:  {type: schedule.every, params: {rate: 0.5}}
  changed: {type: schedule.changed, inputs: {image: image}, when: search}
  unsearched:
    type: schedule.where_to_look
    inputs: {image: image, mask: changed, tracks: tracks, hints: previous(merged)}
    when: search
  squares: {type: image.squares, inputs: {image: image}, params: {min_pixels: 480}, when: search}
  in_squares:
    type: detect.yolo
    inputs: {image: image, regions: squares, focus: unsearched}
    params: {model: $model, calibrated: $as_probabilities, min_score: $weakest, classes: $classes, trim: $trim, max_size: 0.5}
    when: search
  # A van that is called both a car and a truck gets one box.
  merged:
    type: detect.merge
    inputs: {detections: [in_view, in_squares]}
    params: {max_overlap: 0.55, max_class_overlap: 0.7}
outputs: {detections: merged}
