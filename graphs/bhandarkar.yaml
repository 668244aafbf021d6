description: Faces by skin, outline and flow in one genetic particle filter (Bhandarkar and Luo 2009).
inputs: {image: Image}
params:
  short_side: 360      # the largest working size
  particles: 30
  sampling: genetic    # or condensation
  transition: flow     # or kalman
  likelihood: region+shape  # or region
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  # The skin table expects white light.
  balance: {type: image.white_balance, inputs: {image: small}}
  # How much likelier each colour is on skin than elsewhere: the region model.
  skin:    {type: segment.skin_table, inputs: {image: balance}}
  # Short lines along the edges, which a face's outline is matched against: the shape model.
  lines:   {type: image.line_segments, inputs: {image: small}}
  # How the picture moved inside each track since the last frame.
  flow:
    type: motion.elastic_flow
    inputs: {image: small, before: previous(small), tracks: previous(manage)}

  # Each particle is a guess at all faces at once. The flow moves it, with some noise.
  propose:
    type: track.joint_propose
    inputs: {tracks: previous(manage), flow: flow, segments: lines}
    params: {count: $particles, transition: $transition}
  # Weighs the particles by skin and outline, and breeds the best.
  weigh:
    type: track.joint_weigh
    inputs: {tracks: propose, odds: skin.odds, segments: lines}
    params: {sampling: $sampling, likelihood: $likelihood}
  # New faces are sought in the skin that no track explains.
  detect: {type: detect.skin_regions, inputs: {odds: skin.odds, tracks: weigh}}
  near:   {type: associate.overlap, inputs: {tracks: weigh, detections: detect}}
  match:  {type: associate.assign, inputs: {costs: near}}
  # Starts a track at a sure region, and ends one that is unlikely, or on another, for 0.12 s.
  manage:
    type: manage.probability
    inputs: {tracks: weigh, detections: detect, matches: match}
    params:
      min_score: 0.75
      min_probability: 0.35
      confirm_probability: 0.6
      keep_seconds: 0.12
      overlap_seconds: 0.12
cuts: is_cut
outputs: {tracks: manage}
