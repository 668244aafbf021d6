description: Follow any detections with a Kalman filter, and by mean shift where they fail.
extends: parts/kalman-tracker
inputs: {image: Image}
nodes:
  predict: {inputs: {tracks: previous(model)}}
  shift:   {type: track.mean_shift, inputs: {tracks: correct, image: image, matches: match}}
  manage:  {inputs: {tracks: shift}}
  model:   {type: track.part_model, inputs: {tracks: manage, detections: detections, image: image}}
