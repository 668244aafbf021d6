version: 2
extends: count
params:
  tracker: track-objects
  lines: {middle: [0.5, 0, 0.5, 1]}
  zones: {}
  interval: null
  ground: []
  model: yolox-nano
  classes: []
  look_ahead: null
  looks: 10
nodes:
  tracker: {type: $tracker, inputs: {image: image}}
  few_pictures: {type: image.snapshots, inputs: {image: image}}
  on_the_ground: {type: analyse.speed, inputs: {tracks: tracker, image: few_pictures}, params: {ground: $ground}}
  lines: {type: analyse.lines, inputs: {tracks: tracker}, params: {lines: $lines, doubtful_clearance: 0.15}}
  zones: {type: analyse.zones, inputs: {tracks: tracker}, params: {zones: $zones, doubtful_clearance: 0.15}}
  tables: {type: analyse.tables, inputs: {tally: lines, more: zones}}
  by_class_and_time: {type: analyse.breakdown, inputs: {tracks: tracker}, params: {interval: $interval, unnamed_class: object}}
  row_per_track: {type: analyse.track_table, inputs: {tracks: on_the_ground, image: few_pictures}, params: {name: count-tracks, unnamed_class: object}}
