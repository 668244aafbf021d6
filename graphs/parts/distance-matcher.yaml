description: Match by IoU and score, and then by the Mahalanobis distance of a Kalman filter.
extends: parts/overlap-matcher
stages:
  Match by overlap: [overlap, prefer, first]
  Match by distance: [distance, sure, match]
nodes:
  # The first pass matches by overlap, with a margin around each box, and by height.
  overlap: {params: {min_overlap: 0.3, buffer: 0.2, height: 2.7}}
  # Sure detections pair first, and a half-hidden track stays with its weak detections.
  prefer:
    type: associate.prefer
    inputs: {costs: overlap, tracks: tracks, detections: detections}
    params: {weak: 0.95, changed: 0.35, tentative: 0, lost: 0.1}
  # A pair that costs more than this is better left unmatched.
  first: {type: associate.assign, inputs: {costs: prefer}, params: {max_cost: 1}}
  # A second pass reaches as far as the filter is unsure, which grows with the time step.
  distance:
    type: associate.mahalanobis
    inputs: {tracks: tracks, detections: detections}
    params: {gate: 6.5, error: 0.075}
  sure:
    type: associate.only
    inputs: {costs: distance, tracks: tracks, detections: detections}
    params: {min_score: 82%}
  match: {inputs: {costs: sure, earlier: first}}
