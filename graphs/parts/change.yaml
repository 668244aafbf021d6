description: What differs from the empty scene, by a test of significance.
inputs: {image: Image}
params: {reference: null}  # a picture of the empty scene; without one, it is learned
nodes:
  reference: {type: image.reference, inputs: {image: image}, params: {file: $reference}}
  change:    {type: segment.change, inputs: {image: image, reference: reference}}
outputs: {mask: change}
