description: Faces by skin, outline and flow in one genetic particle filter (Bhandarkar and Luo 2009).
group: papers
if_no_tracks: This graph needs faces whose colour stands out. The graph `track-faces` finds the others.
inputs: {image: Image}
params:
  short_side: 288      # the largest working size
  model: faces         # the fixed table of colours, or a file from `visiongraph train face-colours`
  particles: 30
  sampling: genetic    # or condensation
  transition: flow     # or kalman
  likelihood: region+shape  # or region
stages:
  Prepare: [is_cut, small]
  Region model: [detector/balance, detector/skin, adapted]
  Shape model: [detector/lines]
  Elastic matching: [motion/flow]
  Object detection: [detector/detect]
  Match to tracks: [matcher]
  Object tracking: [motion/weigh, motion/propose]  # `draw --run` shows the last one
  Validation: [manage, head]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:   {type: image.cuts, inputs: {image: image}}
  small:    {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  detector: {type: parts/skin-detector, inputs: {image: small}}
  detector/small:  null
  # The teacher of the table gets the whole picture, in which it finds smaller faces.
  detector/skin/teacher: {inputs: {image: image}}
  detector/detect: {inputs: {tracks: previous(manage)}, params: {calibrated: false, min_score: 0}}
  # For tracking, the region model also takes in the tracked heads, which the teacher misses once they turn.
  adapted: {type: segment.adapt_odds, inputs: {odds: detector/skin.odds, image: small, tracks: previous(manage)}}
  matcher: {type: parts/oval-matcher, inputs: {tracks: previous(manage), detections: detector}}
  motion:
    type: parts/genetic-filter
    inputs: {tracks: previous(manage), detections: detector, matches: matcher, image: small, odds: adapted, lines: detector/lines}
  # The size comes from the ovals, and only a very good one shrinks it.
  motion/propose: {params: {count: $particles, transition: $transition, growth: 0.002, shrink_score: 0.92, stretch: false}}
  motion/weigh:   {params: {sampling: $sampling, likelihood: $likelihood, threshold: 0.5}}
  # Starts a track at a good oval, and hides one that is unlikely, or has had no oval for 1.5 seconds.
  manage:
    type: manage.probability
    inputs: {tracks: motion, detections: detector, matches: matcher}
    params:
      min_score: 0.8
      min_probability: 0.05
      return_probability: 0.3
      confirm_probability: 0.3
      confirm_hits: 4
      max_undetected_seconds: 1.5
      keep_seconds: 3
      overlap_seconds: 0.12
  # Boxes take in the ears.
  head: {type: refine.scale, inputs: {tracks: manage}, params: {width: 1.1}}
cuts: is_cut
outputs: {tracks: head}
