description: People in front of a fixed camera, by our Haar cascade where the picture has changed (Karlsson et al. 2008).
inputs: {image: Image}
params:
  short_side: 360  # the largest working size, at which the smallest person is 27 pixels
  model: people    # or a file from `visiongraph train haar`
  reference: null  # a picture of the empty scene; without one, it is learned
stages:
  Prepare: [is_cut, small]
  Low-level segmentation: [change]
  Object detection: [detect]
  Evidence fusion: [fuse]
nodes:
  # At a cut, what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  change: {type: parts/change, inputs: {image: small}}
  # The cascade tries only the windows of which a quarter has changed.
  detect:
    type: detect.cascade
    inputs: {image: small, mask: change}
    params: {model: $model, min_contrast: 3, min_coverage: 0.25, max_overlap: 0.35, calibrated: true}
  fuse: {type: fuse.coverage, inputs: {detections: detect, mask: change}, params: {min_coverage: 0.2}}
cuts: is_cut
outputs: {detections: fuse, mask: change}
