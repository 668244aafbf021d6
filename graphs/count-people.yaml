description: Counts people across lines and in zones.
group: start here
if_no_tracks: The default tracker misses people who sit, stand still, are near or are cut off by the edge, so try --set tracker=track-people.
inputs: {image: Image}
params:
  tracker: people                    # any graph that turns `image` into tracks
  lines: {middle: [0.5, 0, 0.5, 1]}  # in pixels, or in shares of the picture
  zones: {}
stages:
  Track people: [tracker]
  Count at lines: [lines]
  Count in zones: [zones]
  Write the tables: [tables]
nodes:
  tracker: {type: $tracker, inputs: {image: image}}
  lines:   {type: analyse.lines, inputs: {tracks: tracker}, params: {lines: $lines}}
  zones:   {type: analyse.zones, inputs: {tracks: tracker}, params: {zones: $zones}}
  # Writes count-events.csv and count-totals.csv.
  tables:  {type: analyse.tables, inputs: {tally: lines, more: zones}}
outputs: {tracks: tracker, lines: lines, zones: zones}
