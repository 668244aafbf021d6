description: Faces and their pose by wavelet probabilities and Condensation (Verma et al. 2003).
group: papers
inputs: {image: Image}
params:
  short_side: 600  # the largest working size, at which the smallest face is 28 pixels
  model: null      # from `visiongraph train wavelets`, in place of ours
stages:
  Prepare: [is_cut, small]
  Probability map: [map]
  Face detection: [maxima]
  Match to tracks: [near, match]
  Temporal propagation: [condense]
  Appearance and disappearance: [manage]
  Refine with hindsight: [join, confirm, fill]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.25}}
  # The probability of a face at every place and size, worked out only where it is asked for.
  map:    {type: detect.wavelets, inputs: {image: small}, params: {model: $model}}
  # The whole map is searched for new faces on every fifth frame.
  maxima:
    type: detect.maxima
    inputs: {probabilities: map}
    params: {every: 5, min_probability: 0.3}

  # Tells which of those faces are tracked already.
  near:
    type: associate.overlap
    inputs: {tracks: previous(manage), detections: maxima}
    params: {min_overlap: 0.25, buffer: 0.3}
  match: {type: associate.assign, inputs: {costs: near}}
  # Samples each track's position, size and pose, and weighs the samples by the map.
  condense:
    type: track.condensation
    inputs: {tracks: previous(manage), probabilities: map, detections: maxima, matches: match}
  # A track is confirmed by its mean probability, and must be surer to return than to stay.
  manage:
    type: manage.probability
    inputs: {tracks: condense, detections: maxima, matches: match}
    params: {return_probability: 0.4, confirm_probability: 0.7, keep_seconds: 3, max_spread: 2}

  # With hindsight, mend broken tracks, drop brief ones and fill the gaps.
  join:    {type: refine.join, inputs: {tracks: manage}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0.3}}
  fill:    {type: refine.fill_gaps, inputs: {tracks: confirm}}
cuts: is_cut
outputs: {tracks: fill}
