description: People by cascade, change mask and particle filter (Karlsson et al. 2008).
group: papers
extends: karlsson-faces
params:
  short_side: 360  # the largest working size, at which the smallest person is 27 pixels
  model: people    # or a file from `visiongraph train haar`
  reference: null  # a picture of the empty scene; without one, it is learned
stages:
  Low-level segmentation: [detector/change]
nodes:
  # For people, the evidence is change from the empty scene, in place of skin.
  detector: {type: parts/cascade-people-detector}
  detector/is_cut: null
  detector/small:  null
  detector/detect: {params: {calibrated: false}}
  # A walker moves further between frames than a face, and keeps their size.
  matcher/near: {params: {reach: 0.8, mix: 0, size_change: 0.25}}
  # The rules on colour and shape suit faces only. Time and the mask end a track here.
  manage:
    params:
      min_coverage: 0.2
      max_unseen_seconds: 1
      max_divergence: .inf
      size_deviations: .inf
      max_aspect: .inf
  # A person's box holds much background, so its colours are updated slowly.
  model: {params: {update: 0.1}}
  # With hindsight, steady the boxes and fill the gaps too.
  refine/smooth: {type: refine.smooth, inputs: {tracks: confirm}}
  refine/fill:   {type: refine.fill_gaps, inputs: {tracks: smooth}}
