description: Faces by skin, outline and flow in one genetic particle filter (Bhandarkar and Luo 2009).
group: papers
if_no_tracks: This graph needs near faces in good colour. The graph `track-faces` finds the others.
inputs: {image: Image}
params:
  short_side: 288      # the largest working size
  model: faces         # the table of colours, or a file from `visiongraph train face-colours`
  particles: 30
  sampling: genetic    # or condensation
  transition: flow     # or kalman
  likelihood: region+shape  # or region
stages:
  Prepare: [is_cut, small]
  Region model: [balance, skin, adapted]
  Shape model: [lines]
  Elastic matching: [flow]
  Object detection: [detect]
  Match to tracks: [near, fair, first, far, back, match]
  Object tracking: [weigh, propose]  # `draw --run` shows the last one
  Validation: [manage, head]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  # The table expects white light. Some of a picture's cast is the scene's own, so it is left.
  balance: {type: image.white_balance, inputs: {image: small}, params: {strength: 0.8}}
  # How much likelier each colour is on a face than elsewhere: the region model.
  skin:    {type: segment.skin_table, inputs: {image: balance}, params: {model: $model}}
  # For tracking, the same with what this video's faces and background have shown.
  adapted: {type: segment.adapt_odds, inputs: {odds: skin.odds, image: small, tracks: previous(manage)}}
  # Short lines along the edges, which a face's outline is matched against: the shape model.
  lines:   {type: image.line_segments, inputs: {image: small}}
  # How the picture moved inside each track since the last frame.
  flow:
    type: motion.elastic_flow
    inputs: {image: small, before: previous(small), tracks: previous(manage)}

  # Finds ovals with a face's outline in the regions of skin. The thresholds are detection rates.
  detect:
    type: detect.skin_regions
    inputs: {odds: skin.odds, segments: lines, tracks: previous(manage)}
    params: {model: $model, seed_threshold: 80%, grow_threshold: 90%, min_size: 0.07}
  # A fair oval on a track guides it.
  near:  {type: associate.overlap, inputs: {tracks: previous(manage), detections: detect}, params: {min_overlap: 0.35, buffer: 0}}
  fair:  {type: associate.only, inputs: {costs: near, tracks: previous(manage), detections: detect}, params: {min_score: 0.55}}
  first: {type: associate.assign, inputs: {costs: fair}}
  # A good one further away may be a face that was hidden.
  far:   {type: associate.overlap, inputs: {tracks: previous(manage), detections: detect}, params: {min_overlap: 0.25, buffer: 0.5}}
  back:  {type: associate.only, inputs: {costs: far, tracks: previous(manage), detections: detect}, params: {min_score: 0.75, status: [lost]}}
  match: {type: associate.assign, inputs: {costs: back, earlier: first}}

  # Each particle is a guess at all faces at once. The flow moves it, with some noise.
  # The size comes from the ovals, and only a very good one shrinks it.
  propose:
    type: track.joint_propose
    inputs: {tracks: previous(manage), flow: flow, segments: lines, detections: detect, matches: match}
    params: {count: $particles, transition: $transition, growth: 0.002, shrink_score: 0.92, stretch: false}
  # Weighs the particles by skin and outline, and breeds the best.
  weigh:
    type: track.joint_weigh
    inputs: {tracks: propose, odds: adapted, segments: lines}
    params: {sampling: $sampling, likelihood: $likelihood, threshold: 0.5}
  # Starts a track at a good oval, and hides one that is unlikely, or has had no oval for 3 seconds.
  manage:
    type: manage.probability
    inputs: {tracks: weigh, detections: detect, matches: match}
    params:
      min_score: 0.8
      min_probability: 0.05
      return_probability: 0.3
      confirm_probability: 0.3
      confirm_hits: 4
      max_undetected_seconds: 3
      keep_seconds: 3
      overlap_seconds: 0.12
  # Boxes take in the ears.
  head: {type: refine.scale, inputs: {tracks: manage}, params: {width: 1.1}}
cuts: is_cut
outputs: {tracks: head}
