description: Follow any detections by Condensation on a map of them.
extends: parts/kalman-tracker
nodes:
  map:     {type: fuse.box_map, inputs: {detections: detections}}
  predict: null
  overlap: {inputs: {tracks: previous(manage)}, params: {buffer: 0.3}}
  correct: {type: track.condensation, inputs: {tracks: previous(manage), probabilities: map}, params: {share: 1, motion: 0.04}}
