description: Condensation on the detector's probability map (Verma et al. 2003).
inputs: {tracks: Tracks, detections: Detections, matches: Matches, map: optional(ProbabilityMap)}
stages:
  Make a map: [chances]
  Sample the map: [condense]
nodes:
  # Where the detector has no map, its boxes are made into one.
  chances: {type: fuse.box_map, inputs: {detections: detections, probabilities: map}}
  # Samples each track's position, size and pose, and weighs the samples by the map.
  condense:
    type: track.condensation
    inputs: {tracks: tracks, probabilities: chances, detections: detections, matches: matches}
outputs: {tracks: condense}
