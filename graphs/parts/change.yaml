description: What differs from the empty scene, by a test of significance (Karlsson et al. 2008).
inputs: {image: Image}
params:
  reference: null  # a picture of the empty scene; without one, it is learned
  noise: 12
stages:
  Learn the empty scene: [reference]
  Find what differs: [change]
nodes:
  reference: {type: image.reference, inputs: {image: image}, params: {file: $reference}}
  # Marks the pixels whose difference from the reference is too large to be noise.
  change:    {type: segment.change, inputs: {image: image, reference: reference}, params: {noise: $noise}}
outputs: {mask: change}
