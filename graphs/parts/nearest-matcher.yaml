description: Each track takes the nearest detection within reach (Karlsson et al. 2008).
inputs: {tracks: Tracks, detections: Detections}
stages:
  Cost: [near]
  Assign: [match]
nodes:
  near:  {type: associate.proximity, inputs: {tracks: tracks, detections: detections}}
  match: {type: associate.assign, inputs: {costs: near}, params: {method: greedy}}
outputs: {matches: match, costs: near}
