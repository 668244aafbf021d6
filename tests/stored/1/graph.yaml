version: 1
description: Every key of the format.
extends: motion
imports: [./keep.py]
inputs: {zone: optional(Mask)}
params: {min_area: 8, side: 48}
nodes:
  small: {params: {short_side: $side}}
  whole: {type: Keep, params: &kept {least: 1e-3}}
  again: {type: Keep, inputs: {detections: previous(blobs.out)}, params: {<<: *kept}}
  tracker: {params: {manage.confirm_hits: 2}}
outputs: {earlier: again}
