description: karlsson-people with the particle filter alone. No detection guides its particles.
extends: karlsson-people
nodes:
  # Detections still start and end tracks, and update their colours.
  motion/propose: {params: {share: 0, evidence: false, motion: 0.25}}
  # With only colour to go by, it does best with this wider walk and a quicker update.
  model: {params: {update: 0.35}}
