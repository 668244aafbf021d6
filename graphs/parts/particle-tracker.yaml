description: Follow any detections with the colour particle filter of Karlsson et al. 2008.
extends: parts/flow-tracker
params: {motion: parts/particle-motion, appearance: track.colour_model}
nodes:
  # The colours are learned after the manager instead, so a new track has them from its first frame.
  motion/colours: null
  motion/propose: {inputs: {tracks: motion/tracks}}
  believe: {params: {half_life: 0.4}}
