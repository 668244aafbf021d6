description: Tracks of the faces that are large in the picture, at little cost (after Verma et al. 2003).
inputs: {image: Image}
stages:
  Probability map: [small, map]
  Face detection: [maxima]
  Match to tracks: [near, match]
  Follow the faces: [condense, manage]
nodes:
  # At this size, the smallest face is about an eighth of the picture's shorter side.
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: 240}}
  map:    {type: detect.wavelets, inputs: {image: small}}
  # The whole map is searched on every tenth frame. In between, only the tracks ask for it.
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {every: 10}}
  # Tells which of those faces are tracked already.
  near:
    type: associate.overlap
    inputs: {tracks: previous(manage), detections: maxima}
    params: {min_overlap: 0.25, buffer: 0.3}
  match: {type: associate.assign, inputs: {costs: near}}
  # Samples each track's position and size, and weighs the samples by the map.
  condense:
    type: track.condensation
    inputs: {tracks: previous(manage), probabilities: map, detections: maxima, matches: match}
    params: {count: 100}
  # Tracks start at once and end soon, since whoever reads them keeps the identities.
  manage:
    type: manage.probability
    inputs: {tracks: condense, detections: maxima, matches: match}
    params: {min_probability: 0.1, confirm_seconds: 0, keep_seconds: 0.5, max_spread: 2}
outputs: {tracks: manage}
