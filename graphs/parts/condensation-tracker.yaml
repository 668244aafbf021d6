description: Follow any detections by Condensation on a map of them.
extends: parts/kalman-tracker
nodes:
  # Condensation samples a probability map, so the boxes are made into one.
  map:     {type: fuse.box_map, inputs: {detections: detections}}
  # The samples do the predicting, so last frame's boxes are matched, with a margin.
  predict: null
  overlap: {inputs: {tracks: previous(manage)}, params: {buffer: 0.3}}
  correct: {type: track.condensation, inputs: {tracks: previous(manage), probabilities: map}, params: {share: 1, motion: 0.04}}
