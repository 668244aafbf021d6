description: Match by IoU, with the Hungarian method.
inputs: {tracks: Tracks, detections: Detections}
stages:
  Cost: [overlap]
  Assign: [match]
nodes:
  overlap: {type: associate.overlap, inputs: {tracks: tracks, detections: detections}}
  match:   {type: associate.assign, inputs: {costs: overlap}}
outputs: {matches: match, costs: overlap}
