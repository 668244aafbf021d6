# step4.yaml
extends: ./step3.yaml
nodes:
  # Reports a track from its first frame, once it has proved real.
  confirm: {type: refine.confirm, inputs: {tracks: manage}}
  # Fills each gap with boxes along a straight line.
  fill:    {type: refine.fill_gaps, inputs: {tracks: confirm}}
outputs: {tracks: fill}
