description: Faces by skin, outline and flow in one genetic particle filter (Bhandarkar and Luo 2009).
inputs: {image: Image}
params:
  short_side: 360      # the largest working size
  particles: 30
  sampling: genetic    # or condensation
  transition: flow     # or kalman
  likelihood: region+shape  # or region
nodes:
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  balance: {type: image.white_balance, inputs: {image: small}}
  skin:    {type: segment.skin_table, inputs: {image: balance}}
  lines:   {type: image.line_segments, inputs: {image: small}}
  flow:
    type: motion.elastic_flow
    inputs: {image: small, before: previous(small), tracks: previous(manage)}

  propose:
    type: track.joint_propose
    inputs: {tracks: previous(manage), flow: flow, segments: lines}
    params: {count: $particles, transition: $transition}
  weigh:
    type: track.joint_weigh
    inputs: {tracks: propose, odds: skin.odds, segments: lines}
    params: {sampling: $sampling, likelihood: $likelihood}
  detect: {type: detect.skin_regions, inputs: {odds: skin.odds, tracks: weigh}}
  near:   {type: associate.overlap, inputs: {tracks: weigh, detections: detect}}
  match:  {type: associate.assign, inputs: {costs: near}}
  manage:
    type: manage.probability
    inputs: {tracks: weigh, detections: detect, matches: match}
    params:
      min_score: 0.75
      min_probability: 0.35
      confirm_probability: 0.6
      keep_seconds: 0.12
      overlap_seconds: 0.12
outputs: {tracks: manage}
