version: 2
extends: parts/cascade-people-detector
params:
  short_side: 360
  key_pictures: true
  model: people
  reference: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  detect: {type: detect.cascade, inputs: {image: small, mask: change}, params: {model: $model, profile: null, profile_neighbours: null, min_contrast: 3, min_coverage: 0.25, max_overlap: 0.35, calibrated: true}}
  fuse: {type: fuse.coverage, inputs: {detections: detect, mask: change}, params: {min_coverage: 0.2}}
  change: {type: parts/change, inputs: {image: small}, params: {reference: $reference}}
