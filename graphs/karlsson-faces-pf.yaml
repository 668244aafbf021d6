description: karlsson-faces with the particle filter alone. Detections only start and end tracks.
extends: karlsson-faces
nodes:
  propose: {params: {share: 0, evidence: false}}
  model:   {params: {update: 0}}
