version: 2
description: The keys that version 2 of the format added.
group: mine
if_no_tracks: Lower min_area.
inputs: {image: Image}
params: {tracker: parts/kalman-tracker, min_area: 8, lines: {door: [0.5, 0, 0.5, 1]}}
stages:
  Find: [is_cut, look, moving, blobs]
  Follow: [tracker]
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  look:   {type: schedule.every, params: {rate: 100}}
  moving: {type: segment.background, inputs: {image: image}}
  blobs:  {type: detect.blobs, inputs: {mask: moving}, params: {min_area: $min_area}, when: look}
  tracker:
    type: $tracker
    inputs: {detections: blobs}
    optional_inputs: {mask: moving}
    optional_params: {confirm_seconds: 0.1, count: 50}
  lines:  {type: analyse.lines, inputs: {tracks: tracker}, params: {lines: $lines}}
  zones:  {type: analyse.zones, inputs: {tracks: tracker}, params: {zones: {all: [0, 0, 1, 1]}}}
  tables: {type: analyse.tables, inputs: {tally: lines, more: zones}}
cuts: is_cut
outputs: {tracks: tracker, lines: lines, zones: zones}
offers: {mask: moving}
