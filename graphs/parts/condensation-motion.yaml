description: Condensation on the detector's probability map (Verma et al. 2003).
inputs: {tracks: Tracks, detections: Detections, matches: Matches, map: optional(ProbabilityMap)}
params:
  restart: 1     # the share of a track's samples that start afresh on its detection
  scatter: 0.01  # how far they stray in 1/25 s, in heights of the box
stages:
  Make a map: [chances]
  Sample the map: [condense]
nodes:
  # Where the detector has no map, its boxes are made into one.
  chances: {type: fuse.box_map, inputs: {detections: detections, probabilities: map}, params: {spread: 0.08}}
  # Samples each track's position, size and pose, and weighs the samples by the map.
  condense:
    type: track.condensation
    inputs: {tracks: tracks, probabilities: chances, detections: detections, matches: matches}
    params: {share: $restart, motion: $scatter, growth: 0.2, trust_detections: true}
outputs: {tracks: condense}
