description: Follow any detections with a particle filter on their colours.
extends: parts/kalman-tracker
inputs: {image: Image}
nodes:
  overlap: {inputs: {tracks: previous(model)}, params: {buffer: 0.3}}
  predict:
    type: track.particle_propose
    inputs: {tracks: previous(model), detections: detections, matches: match}
    params: {evidence: true}
  correct: {type: track.particle_weigh, inputs: {image: image}}
  model:   {type: track.colour_model, inputs: {tracks: manage, detections: detections, image: image}}
