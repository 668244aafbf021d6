description: A Kalman filter, with mean shift where the detector fails (Wu and Nevatia 2007).
extends: parts/kalman-motion
inputs: {image: Image, responses: optional(Detections)}
stages:
  Mean shift: [shift]
nodes:
  # A track without a detection climbs to where its parts are likeliest, by `track.part_model`.
  shift: {type: track.mean_shift, inputs: {tracks: correct, image: image, matches: matches, responses: responses}}
outputs: {tracks: shift}
