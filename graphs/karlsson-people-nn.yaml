description: karlsson-people without the particle filter. A track jumps to its nearest detection.
extends: karlsson-people
stages:
  Nearest neighbour: [motion]
nodes:
  motion: {type: track.follow}
  model:  null
