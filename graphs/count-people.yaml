description: Counts people across lines and in zones, and needs no download.
group: no download
if_no_tracks: The default tracker misses people who sit, stand still, are near or are cut off by the edge, so try --set tracker=track-people.
inputs: {image: Image}
params:
  tracker: people                    # any graph that turns `image` into tracks
  lines: {middle: [0.5, 0, 0.5, 1]}  # in pixels, or in shares of the picture
  zones: {}
  interval: null  # seconds for each bar of the chart; null takes a round length
  ground: []      # for metres: four points [x, y, X, Y], in the picture and on the ground
stages:
  Track: [tracker]
  Measure in metres: [few_pictures, on_the_ground]
  Count at lines: [lines]
  Count in zones: [zones]
  Write the tables: [tables, by_class_and_time, row_per_track]
nodes:
  tracker: {type: $tracker, inputs: {image: image}}
  # The tracker reads ahead, and all its pictures would fill the memory meanwhile.
  few_pictures: {type: image.snapshots, inputs: {image: image}}
  # Without `ground`, the tracks pass unchanged.
  on_the_ground:
    type: analyse.speed
    inputs: {tracks: tracker, image: few_pictures}
    params: {ground: $ground}
  lines: {type: analyse.lines, inputs: {tracks: tracker}, params: {lines: $lines}}
  zones: {type: analyse.zones, inputs: {tracks: tracker}, params: {zones: $zones}}
  # Writes count-events.csv and count-totals.csv.
  tables: {type: analyse.tables, inputs: {tally: lines, more: zones}}
  # Writes count-classes.csv, count-intervals.csv and the report's chart.
  by_class_and_time:
    type: analyse.breakdown
    inputs: {tracks: tracker}
    optional_inputs: {tally: lines, more: zones}
    params: {interval: $interval, unnamed_class: person}
  # Writes count-tracks.csv, and the best picture of each track.
  row_per_track:
    type: analyse.track_table
    inputs: {tracks: on_the_ground, image: few_pictures}
    optional_inputs: {zones: zones}
    params: {name: count-tracks, unnamed_class: person}
outputs: {tracks: on_the_ground, lines: lines, zones: zones}
