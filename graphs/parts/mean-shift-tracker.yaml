description: Follow any detections with a Kalman filter, and by mean shift where they fail.
extends: parts/kalman-tracker
inputs: {image: Image}
stages:
  Mean shift: [shift]
  Learn the colours: [model]
nodes:
  predict: {inputs: {tracks: previous(model)}}
  # A track without a detection climbs to where the colours of its parts are likeliest.
  shift:   {type: track.mean_shift, inputs: {tracks: correct, image: image, matches: match}}
  believe: {inputs: {tracks: shift}, params: {half_life: 0.4}}
  # Each track remembers those colours.
  model:   {type: track.part_model, inputs: {tracks: manage, detections: detections, image: image}}
