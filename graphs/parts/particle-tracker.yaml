description: Follow any detections with the colour particle filter of Karlsson et al. 2008.
extends: parts/flow-tracker
params: {motion: parts/particle-motion, appearance: track.colour_model}
nodes:
  believe: {params: {half_life: 0.4}}
