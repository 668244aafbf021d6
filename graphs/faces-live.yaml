description: Tracks faces at once, and needs no download.
group: no download
if_no_tracks: This graph misses faces that are small, tilted or turned. The graph `track-faces` finds more of them.
inputs: {image: Image}
params:
  detector: parts/wavelet-detector
  tracker: parts/head-tracker
  refiner: null
  short_side: 540  # the largest working size
  model: null      # from `visiongraph train wavelets`, in place of ours
stages:
  Prepare: [is_cut, small]
  Detect: [detector]
  Track: [tracker]
  Refine with hindsight: [refine]
  Fit the boxes: [wide]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:   {type: image.cuts, inputs: {image: image}}
  small:    {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.25}}
  detector: {type: $detector, inputs: {image: small}}
  detector/small:  null
  detector/map:    {params: {calibrated: false}}
  # The whole picture is searched on every eighth frame only.
  detector/maxima: {params: {every: 8, min_probability: 0.3}}
  # In between, the samples scatter widely to find the face on the map.
  tracker:  {type: $tracker, inputs: {detections: detector, image: small}, params: {restart: 0.3, scatter: 0.1}}
  refine:   {type: $refiner, inputs: {tracks: tracker}}
  # The detector frames the inner face. This takes in the ears.
  wide:     {type: refine.scale, inputs: {tracks: refine}, params: {width: 1.2, height: 1.12}}
cuts: is_cut
outputs: {tracks: wide}
