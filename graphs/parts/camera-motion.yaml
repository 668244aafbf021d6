description: A Kalman filter that compensates for the camera's motion, where it has footage.
extends: parts/kalman-motion
inputs: {image: optional(Image)}
stages:
  Watch the camera: [camera]
nodes:
  camera:  {type: motion.camera, inputs: {image: image, detections: detections}}
  predict: {inputs: {camera: camera}}
