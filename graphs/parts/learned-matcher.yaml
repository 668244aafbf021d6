description: Match by a small neural network on boxes and scores, with the Hungarian method.
inputs: {tracks: Tracks, detections: Detections}
params: {motion_model: null}  # from `visiongraph train motion`, in place of ours
stages:
  Cost: [learned]
  Assign: [match]
nodes:
  learned:
    type: associate.learned
    inputs: {tracks: tracks, detections: detections}
    params: {motion_model: $motion_model}
  match: {type: associate.assign, inputs: {costs: learned}}
outputs: {matches: match, costs: learned}
