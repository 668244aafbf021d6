description: The joint particle filter on flow, skin and outline (Bhandarkar and Luo 2009).
inputs: {tracks: Tracks, detections: Detections, matches: Matches, image: Image, odds: SoftMask, lines: Any}
stages:
  Elastic matching: [flow]
  Propose: [propose]
  Weigh and breed: [weigh]
nodes:
  # How the picture moved inside each track since the last frame.
  flow: {type: motion.elastic_flow, inputs: {image: image, before: previous(image), tracks: tracks}}
  # Each particle is a guess at all faces at once. The flow moves it, with some noise.
  propose:
    type: track.joint_propose
    inputs: {tracks: tracks, flow: flow, segments: lines, detections: detections, matches: matches}
  # Weighs the particles by skin and outline, and breeds the best.
  weigh: {type: track.joint_weigh, inputs: {tracks: propose, odds: odds, segments: lines}}
outputs: {tracks: weigh}
