description: Tracks faces at once, and needs no download.
group: no download
if_no_tracks: This graph misses faces that are small, tilted or turned. The graph `track-faces` finds more of them.
extends: verma
params:
  short_side: 540
  detector: parts/as-found  # or another in place of the wavelets, such as parts/yunet-detector
stages:
  Face detection: [chances, detector, colours]
  Follow the flow: [tiny, flow, carry]
  Fit the boxes: [wide]
nodes:
  # The whole picture is searched on every eighth frame only.
  maxima:   {params: {every: 8}}
  # Any other detector can take this node's place, and the wavelets then do not run.
  detector: {type: $detector, optional_inputs: {image: small, found: maxima, found_in: map}}
  # The detector's own map, or else one made of its boxes.
  chances:
    type: fuse.box_map
    inputs: {detections: detector}
    optional_inputs: {probabilities: detector.map}
    params: {spread: 0.25}
  # Optical flow carries each face between searches, and for half a second after it is lost.
  tiny:     {type: image.resize, inputs: {image: small}, params: {short_side: 300, max_zoom: 1}}
  flow:
    type: motion.elastic_flow
    inputs: {image: tiny, before: previous(tiny), tracks: previous(manage)}
    params: {max_unseen_seconds: 0.5, stiffness: 300}
  carry:    {type: track.carry, inputs: {tracks: previous(manage), flow: flow}}
  # A carried box may lag, so boxes are matched with a wide margin.
  near:     {inputs: {tracks: carry, detections: detector}, params: {buffer: 0.5, min_overlap: 0.2}}
  # The colours of a face and of the clothes below it let `faces` know it when it returns.
  colours:  {type: detect.histograms, inputs: {detections: detector, image: small}, params: {below: 1}}
  # The flow has done most of the moving, so fewer samples do.
  condense: {inputs: {tracks: carry, probabilities: chances, detections: detector}, params: {count: 100, trust_detections: true}}
  # A head may be turned away for seconds.
  manage:   {inputs: {detections: colours}, params: {min_probability: 0.1, keep_seconds: 4}}
  # The refiners would look ahead.
  join:     null
  confirm:  null
  fill:     null
  # The detector frames the inner face. This takes in the ears.
  wide:     {type: refine.scale, inputs: {tracks: manage}, params: {width: 1.2, height: 1.12}}
outputs: {tracks: wide}
