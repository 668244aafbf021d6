description: Match by the position, size and colour of the visible parts (Wu and Nevatia 2007).
inputs: {tracks: Tracks, detections: Detections}
stages:
  Cost: [affinity]
  Match the sure detections: [sure, first]
  Match the rest: [match]
nodes:
  affinity: {type: associate.affinity, inputs: {tracks: tracks, detections: detections}}
  # Sure detections are matched first, and may revive a lost track.
  sure:
    type: associate.only
    inputs: {costs: affinity, tracks: tracks, detections: detections}
    params: {min_score: 0.5}
  first: {type: associate.assign, inputs: {costs: sure}}
  # The rest, such as lone parts, must fit a track that is left closely.
  match: {type: associate.assign, inputs: {costs: affinity, earlier: first}, params: {max_cost: 0.4}}
outputs: {matches: match, costs: affinity}
