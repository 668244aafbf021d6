description: Follow any detections by Condensation on the detector's map, or on one made of its boxes.
extends: parts/kalman-tracker
inputs: {detector_map: optional(ProbabilityMap)}
stages:
  Make a map: [map]
  Sample the map: [correct]
nodes:
  # Condensation samples a probability map, so where the detector has none, its boxes are made into one.
  map:     {type: fuse.box_map, inputs: {detections: detections, probabilities: detector_map}, params: {spread: 0.08}}
  # The samples do the predicting, so last frame's boxes are matched, with a margin.
  predict: null
  overlap: {inputs: {tracks: previous(manage)}, params: {buffer: 0.3}}
  correct:
    type: track.condensation
    inputs: {tracks: previous(manage), probabilities: map}
    params: {share: 1, motion: 0.01, growth: 0.2, trust_detections: true}
  # Without a detection, only the map keeps a track likely.
  believe: {params: {half_life: 0.1, trust_tracker: true}}
