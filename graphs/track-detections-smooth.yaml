description: Our best tracker for your detections, where results may come a few seconds late.
extends: track-detections
nodes:
  refine: {type: parts/refine, inputs: {tracks: manage}}
outputs: {tracks: refine}
