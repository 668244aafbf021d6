description: A Kalman filter that finds the camera's motion in the footage and in the boxes.
extends: parts/camera-motion
stages:
  Predict: [aligned]
nodes:
  # What all boxes do together is the camera's doing. The refiners allow for it too.
  aligned: {type: track.align, inputs: {tracks: predict, detections: detections, camera: camera}}
  correct: {inputs: {tracks: aligned}}
outputs: {predicted: aligned}
