description: karlsson-faces with the particle filter alone. No detection guides its particles.
extends: karlsson-faces
nodes:
  # Detections still start and end tracks, and update their colours.
  motion/propose: {params: {share: 0, evidence: false}}
  # These values suit the filter best when it has only colour to go by.
  motion/weigh:   {params: {sigma: 0.12}}
