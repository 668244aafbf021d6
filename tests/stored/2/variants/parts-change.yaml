version: 2
extends: parts/change
params:
  reference: null
  noise: 12
nodes:
  reference: {type: image.reference, inputs: {image: image}, params: {file: $reference}}
  change: {type: segment.change, inputs: {image: image, reference: reference}, params: {noise: $noise}}
