description: People by cascade, change mask and particle filter (Karlsson et al. 2008).
extends: karlsson-faces
params:
  short_side: 360  # the largest working size, at which the smallest person is 27 pixels
  model: people    # or a file from `visiongraph train haar`
  reference: null  # a picture of the empty scene; without one, it is learned
nodes:
  balance: null
  skin:    null
  change:  {type: parts/change, inputs: {image: small}, params: {reference: $reference}}
  detect:
    inputs: {mask: change}
    params:
      model: $model
      profile: null
      profile_neighbours: null
      min_contrast: 3
      min_coverage: 0.25
      max_overlap: 0.35
  fuse:    {inputs: {mask: change}, params: {min_coverage: 0.2}}
  near:    {params: {reach: 0.8, mix: 0, size_change: 0.25}}
  manage:
    inputs: {mask: change}
    params:
      min_coverage: 0.2
      max_unseen_seconds: 1
      max_divergence: .inf
      size_deviations: .inf
      max_aspect: .inf
  model:   {params: {update: 0.1}}
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}}
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}}
  doubles: {inputs: {tracks: fill}}
