description: A Kalman filter, with mean shift where the detector fails (Wu and Nevatia 2007).
extends: parts/kalman-motion
inputs: {image: Image, responses: optional(Detections)}
stages:
  Mean shift: [colours, shift]
nodes:
  colours: {type: track.part_model, inputs: {tracks: correct, detections: detections, matches: matches, image: image}}
  # A track without a detection climbs to where its parts are likeliest.
  shift: {type: track.mean_shift, inputs: {tracks: colours, image: image, matches: matches, responses: responses}}
outputs: {tracks: shift}
