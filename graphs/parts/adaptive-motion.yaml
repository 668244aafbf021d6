description: A motion model that learns from the footage how things move, and how exact the detector is.
extends: parts/calm-motion
params: {motion_model: null}  # from `visiongraph train motion`, in place of ours
stages:
  Predict: [bank]
  Correct: [blend, hold]
nodes:
  # Further filters, from agile to steady, run beside the calm one.
  bank:    {type: track.adaptive_predict, inputs: {tracks: aligned, detections: detections}}
  correct: {inputs: {tracks: bank}}
  blend:
    type: track.adaptive_correct
    inputs: {tracks: correct, detections: detections}
    params: {motion_model: $motion_model}
  # An object that stands still keeps its place behind another.
  hold: {type: track.hold_still, inputs: {tracks: blend, detections: detections}}
outputs: {tracks: hold, predicted: bank}
