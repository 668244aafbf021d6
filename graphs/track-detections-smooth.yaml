description: Our best tracker for your detections, where results may come a few seconds late.
extends: track-detections
stages:
  Refine with hindsight: [refine]
nodes:
  # With hindsight: joins broken tracks, drops brief ones, steadies boxes and fills gaps.
  refine: {type: parts/refine, inputs: {tracks: appearance}}
  refine/confirm: {params: {sure_confidence: 0.9}}
outputs: {tracks: refine}
