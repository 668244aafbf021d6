description: A Kalman filter with constant velocity.
inputs: {tracks: Tracks, detections: Detections, matches: Matches}
stages:
  Predict: [predict]
  Correct: [correct]
nodes:
  predict: {type: track.kalman_predict, inputs: {tracks: tracks}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: detections, matches: matches}}
outputs: {tracks: correct, predicted: predict}
