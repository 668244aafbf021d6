# smooth-girondel.yaml
extends: girondel
nodes:
  refine: {type: parts/refine, inputs: {tracks: manage}}
outputs: {tracks: refine}
