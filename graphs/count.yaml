description: Counts people, vehicles or any class at lines and in zones.
group: start here
if_no_tracks: If the objects were too small or dark to be detected, try a larger model, as with --set model=yolox-s. With a fixed camera, count anything that moves with --set tracker=motion.
extends: track-objects
params:
  lines: {middle: [0.5, 0, 0.5, 1]}  # in pixels, or in shares of the picture
  zones: {}
  by: null        # a column of the tracks, such as helmet, to count each of its values apart
  interval: null  # seconds for each bar of the chart; null takes a round length
  ground: []      # for metres: four points [x, y, X, Y], in the picture and on the ground
  classes: auto   # people, vehicles and animals; or names such as [car, bus]; [] is all
  looks: 10       # fewer are faster, and miss more crossings
stages:
  Count at lines: [lines]
  Count in zones: [zones]
  Write the tables: [write]
nodes:
  # The feet of someone who is half hidden jump about, so such a box must get well past a border.
  lines: {type: analyse.lines, inputs: {tracks: refine}, params: {lines: $lines, by: $by, doubtful_clearance: 0.15}}
  zones: {type: analyse.zones, inputs: {tracks: refine}, params: {zones: $zones, by: $by, doubtful_clearance: 0.15}}
  write: {type: parts/count-tables, inputs: {tracks: refine, image: image, lines: lines, zones: zones}}
  # A crossing behind someone else is lost unless the broken track is joined.
  refine/join: {params: {reach: 0.6, drift: 0.6}}
outputs: {tracks: write, lines: lines, zones: zones}
