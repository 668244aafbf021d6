# tidy.yaml
extends: motion
stages:
  Tidy the mask: [clean]         # a new stage, to which `clean` moves
  Track them: [tracker, smooth]  # an inherited stage gains a node
nodes:
  smooth: {type: refine.smooth, inputs: {tracks: tracker}}
outputs: {tracks: smooth}
