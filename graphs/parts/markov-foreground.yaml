description: What differs from the empty scene, relaxed by a Markov random field (Girondel et al. 2004).
inputs: {image: Image, tracks: optional(Tracks)}
params: {reference: null}  # a picture of the empty scene; without one, it is learned
stages:
  Learn the empty scene: [colour, reference]
  Find what differs: [difference, relax, clean]
nodes:
  colour: {type: image.colour, inputs: {image: image}, params: {space: ycrcb}}
  # A tracked person who stands still does not become part of the empty scene.
  reference:  {type: image.reference, inputs: {image: colour, tracks: tracks}, params: {file: $reference}}
  difference: {type: segment.difference, inputs: {image: colour, reference: reference}}
  # Lets each pixel agree with its neighbours, which fills holes and removes noise.
  relax: {type: segment.markov, inputs: {mask: difference}}
  clean: {type: segment.morphology, inputs: {mask: relax}}
outputs: {mask: clean}
