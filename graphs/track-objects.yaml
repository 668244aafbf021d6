description: Tracks cars, animals or any other class that the model knows.
group: start here
if_no_tracks: If the objects were too small or dark to be detected, try a larger model, as with --set model=yolox-s. With a fixed camera, track anything that moves with `visiongraph run motion` instead.
extends: track-people
params:
  classes: []               # names or numbers, such as [car, bus]; all if empty
  detector: parts/as-found  # or your own in place of `model`, from visiongraph.as_detector
stages:
  Find people: null
  Find objects: [strips, in_view, search, squares, in_squares, merged, detector, detections]
  Match them to tracks: [same_class, matches]
nodes:
  in_view:    {params: {classes: $classes}}
  in_squares: {params: {classes: $classes}}
  # A van that is called both a car and a truck gets one box.
  merged:     {params: {max_class_overlap: 0.7}}
  # Any other detector can take this node's place, and the model then does not run.
  detector:   {type: $detector, optional_inputs: {image: image, found: merged}, when: look}
  detections: {inputs: {detections: detector}}
  camera:     {inputs: {detections: detector}}
  # A track prefers its own class, but takes another where nothing else fits. Its class is voted on.
  same_class:
    type: associate.same_class
    inputs: {costs: likeness, tracks: aligned, detections: detections}
    params: {penalty: 0.2}
    when: look
  embedded:   {inputs: {costs: same_class}}
  recognised: {inputs: {costs: same_class}}
  weak_pairs: {inputs: {costs: same_class}}
  # A bicycle overlaps its rider, and is still an object of its own.
  manage:     {params: {max_overlap: 0.5}}
