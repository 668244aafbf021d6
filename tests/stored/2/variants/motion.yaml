version: 2
extends: motion
params:
  min_area: 140
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}}
  colour: {type: image.colour, inputs: {image: small}, params: {space: ycrcb}}
  moving: {type: segment.background, inputs: {image: colour}}
  clean: {type: segment.morphology, inputs: {mask: moving}}
  blobs: {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0.7}}
  whole: {type: detect.drop_fragments, inputs: {detections: blobs}}
  tracker: {type: parts/kalman-tracker, inputs: {detections: whole}, params: {confirm_seconds: 0.25}}
