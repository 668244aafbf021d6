version: 2
extends: mix
params:
  detector: parts/edgelet-detector
  tracker: parts/kalman-tracker
  manager: manage.hits
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  detector: {type: $detector, inputs: {image: image}}
  tracker: {type: $tracker, inputs: {detections: detector, image: image}, params: {manager: $manager}}
