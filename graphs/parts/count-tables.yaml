description: Measures speeds on the ground, and writes the tables and charts of a count.
inputs: {tracks: Tracks, image: Image, lines: optional(Any), zones: optional(Any)}
params:
  interval: null         # seconds for each bar of the chart; null takes a round length
  ground: []             # for metres: four points [x, y, X, Y], in the picture and on the ground
  unnamed_class: object  # what a track without a class is called
stages:
  Measure in metres: [few_pictures, on_the_ground]
  Write the tables: [totals, by_class_and_time, row_per_track]
nodes:
  # The tracker reads ahead, and all its pictures would fill the memory meanwhile.
  few_pictures: {type: image.snapshots, inputs: {image: image}}
  # Without `ground`, the tracks pass unchanged.
  on_the_ground: {type: analyse.speed, inputs: {tracks: tracks, image: few_pictures}, params: {ground: $ground}}
  # Writes count-events.csv, count-totals.csv and, where a count is split, count-by.csv.
  totals: {type: analyse.tables, inputs: {tally: [lines, zones]}}
  # Writes count-classes.csv, count-intervals.csv and the report's chart.
  by_class_and_time:
    type: analyse.breakdown
    inputs: {tracks: tracks, tally: [lines, zones]}
    params: {interval: $interval, unnamed_class: $unnamed_class}
  # Writes count-tracks.csv, and the best picture of each track.
  row_per_track:
    type: analyse.track_table
    inputs: {tracks: on_the_ground, image: few_pictures, zones: zones}
    params: {name: count-tracks, unnamed_class: $unnamed_class}
outputs: {tracks: on_the_ground}
