description: Match the high scores by IoU, and then the low ones (ByteTrack, Zhang et al. 2022).
extends: parts/overlap-matcher
params: {high_score: 60%, low_score: 10%}
stages:
  First association: [high, first]
  Second association: [low, match]
nodes:
  overlap: {params: {min_overlap: 0.1}}
  high:
    type: associate.only
    inputs: {costs: overlap, tracks: tracks, detections: detections}
    params: {min_score: $high_score}
  first: {type: associate.assign, inputs: {costs: high}}
  # The paper's idea: weak detections, often of hidden objects, may continue the tracks that are left.
  low:
    type: associate.only
    inputs: {costs: overlap, tracks: tracks, detections: detections}
    params: {min_score: $low_score, below_score: $high_score}
  match: {inputs: {costs: low, earlier: first}}
