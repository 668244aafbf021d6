description: A track moves with the optical flow, and then jumps to its detection.
inputs: {tracks: Tracks, detections: Detections, matches: Matches, image: Image}
stages:
  Measure the flow: [flow]
  Predict: [predict]
  Correct: [correct]
nodes:
  flow:    {type: motion.elastic_flow, inputs: {image: image, before: previous(image), tracks: tracks}}
  predict: {type: track.carry, inputs: {tracks: tracks, flow: flow}}
  correct: {type: track.follow, inputs: {tracks: predict, detections: detections, matches: matches}}
outputs: {tracks: correct, predicted: predict}
