description: Counts people, cars or any other class across lines and in zones.
group: start here
if_no_tracks: If the objects were too small or dark to be detected, try a larger model, as with --set model=yolox-s. With a fixed camera, count anything that moves with --set tracker=motion.
extends: count-people
params:
  tracker: track-objects
  model: yolox-nano  # a name from `visiongraph models`, or an .onnx file
  classes: []        # names or numbers, such as [car, bus]; all if empty
  look_ahead: null   # most seconds that results may lag; null is 6.4 for a file and 0 for a camera
  looks: 10          # at the picture in a second; fewer are faster, and miss more crossings
nodes:
  tracker:
    optional_params: {model: $model, classes: $classes, look_ahead: $look_ahead, looks: $looks}
  # The feet of someone who is half hidden jump about, so such a box must get well past a border.
  lines: {params: {doubtful_clearance: 0.15}}
  zones: {params: {doubtful_clearance: 0.15}}
  by_class_and_time: {params: {unnamed_class: object}}
  row_per_track: {params: {unnamed_class: object}}
