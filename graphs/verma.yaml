description: Faces and their pose by wavelet probabilities and Condensation (Verma et al. 2003).
group: papers
inputs: {image: Image}
params:
  short_side: 600  # the largest working size, at which the smallest face is 28 pixels
  model: null      # from `visiongraph train wavelets`, in place of ours
stages:
  Prepare: [is_cut, detector/small]
  Probability map: [detector/map]
  Face detection: [detector/maxima]
  Match to tracks: [matcher]
  Temporal propagation: [motion]
  Appearance and disappearance: [manage]
  Refine with hindsight: [refine]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:   {type: image.cuts, inputs: {image: image}}
  detector: {type: parts/wavelet-detector, inputs: {image: image}}
  detector/small:  {params: {short_side: $short_side}}
  detector/map:    {params: {calibrated: false}}
  # The whole map is searched for new faces on every fifth frame.
  detector/maxima: {params: {every: 5, min_probability: 0.3}}
  # Tells which of those faces are tracked already.
  matcher: {type: parts/overlap-matcher, inputs: {tracks: previous(manage), detections: detector}}
  matcher/overlap: {params: {min_overlap: 0.25, buffer: 0.3}}
  motion:
    type: parts/condensation-motion
    inputs: {tracks: previous(manage), map: detector.map, detections: detector, matches: matcher}
  # The detector rests on most frames, so the samples scatter widely and go by the map alone.
  motion/condense: {params: {share: 0.3, motion: 0.1, growth: 0.35, trust_detections: false}}
  # A track is confirmed by its mean probability, and must be surer to return than to stay.
  manage:
    type: manage.probability
    inputs: {tracks: motion, detections: detector, matches: matcher}
    params: {return_probability: 0.4, confirm_probability: 0.7, keep_seconds: 3, max_spread: 2}
  # With hindsight, mend broken tracks, drop brief ones and fill the gaps.
  refine: {type: parts/refine, inputs: {tracks: manage}}
  refine/join:    {params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  refine/confirm: {params: {min_seconds: 0.3}}
  refine/smooth:  null
cuts: is_cut
outputs: {tracks: refine}
