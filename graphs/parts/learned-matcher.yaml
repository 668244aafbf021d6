description: Match by a small neural network on boxes and scores, with the Hungarian method.
inputs: {tracks: Tracks, detections: Detections}
stages:
  Cost: [learned]
  Assign: [match]
nodes:
  learned: {type: associate.learned, inputs: {tracks: tracks, detections: detections}}
  match:   {type: associate.assign, inputs: {costs: learned}}
outputs: {matches: match, costs: learned}
