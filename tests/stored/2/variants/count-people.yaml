version: 2
extends: count-people
params:
  tracker: people
  lines: {middle: [0.5, 0, 0.5, 1]}
  zones: {}
  interval: null
  ground: []
nodes:
  tracker: {type: $tracker, inputs: {image: image}}
  few_pictures: {type: image.snapshots, inputs: {image: image}}
  on_the_ground: {type: analyse.speed, inputs: {tracks: tracker, image: few_pictures}, params: {ground: $ground}}
  lines: {type: analyse.lines, inputs: {tracks: tracker}, params: {lines: $lines}}
  zones: {type: analyse.zones, inputs: {tracks: tracker}, params: {zones: $zones}}
  tables: {type: analyse.tables, inputs: {tally: lines, more: zones}}
  by_class_and_time: {type: analyse.breakdown, inputs: {tracks: tracker}, params: {interval: $interval, unnamed_class: person}}
  row_per_track: {type: analyse.track_table, inputs: {tracks: on_the_ground, image: few_pictures}, params: {name: count-tracks, unnamed_class: person}}
