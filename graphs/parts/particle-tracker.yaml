description: Follow any detections with a particle filter on their colours.
extends: parts/kalman-tracker
inputs: {image: Image}
stages:
  Learn the colours: [model]
nodes:
  # Matching comes before the particles move, so that detections can guide some of them.
  overlap: {inputs: {tracks: previous(model)}, params: {buffer: 0.3}}
  predict:
    type: track.particle_propose
    inputs: {tracks: previous(model), detections: detections, matches: match}
    params: {evidence: true}
  correct: {type: track.particle_weigh, inputs: {image: image}}
  # Each track remembers the colours that its particles are weighed by.
  model:   {type: track.colour_model, inputs: {tracks: manage, detections: detections, image: image}}
  believe: {params: {half_life: 0.4}}
