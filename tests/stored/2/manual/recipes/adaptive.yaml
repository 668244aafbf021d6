# adaptive.yaml
extends: girondel
nodes:
  reference:  null
  difference: {type: segment.background}  # another background model
