# tidy.yaml
extends: ./blobs.yaml
params: {min_area: 120}
nodes:
  clean:  {type: segment.morphology, inputs: {mask: moving}}  # add a node
  blobs:  {inputs: {mask: clean}}                             # rewire one
  manage: {params: {keep_seconds: 4}}                         # change a parameter
