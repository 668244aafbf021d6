description: Follow any detections with the Kalman filter and mean shift of Wu and Nevatia 2007.
extends: parts/kalman-tracker
inputs: {image: Image}
params: {motion: parts/mean-shift-motion, appearance: track.part_model}
nodes:
  motion/predict: {params: {calming: 0.7}}
  motion/correct: {params: {adapt: 0.5, lean: 0.5}}
  # The colours are learned after the manager instead, so a new track has them from its first frame.
  motion/colours: null
  motion/shift:   {inputs: {tracks: correct}}
  believe: {params: {half_life: 0.4}}
