description: karlsson-people with the particle filter alone. Detections only start and end tracks.
extends: karlsson-people
nodes:
  # No particle is drawn around a detection, and the colours are never updated.
  propose: {params: {share: 0, evidence: false}}
  model:   {params: {update: 0}}
