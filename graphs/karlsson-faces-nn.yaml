description: karlsson-faces without the particle filter. A track jumps to its nearest detection.
extends: karlsson-faces
stages:
  Nearest neighbour: [motion]
nodes:
  motion: {type: track.follow}
  model:  null
  # Without colours to go by, only time can end a track.
  manage: {params: {max_unseen_seconds: 0.5}}
