description: karlsson-people without the particle filter. A track jumps to its nearest detection.
extends: karlsson-people
stages:
  Nearest neighbour: [follow]
nodes:
  propose: null
  weigh:   null
  model:   null
  near:    {inputs: {tracks: previous(manage)}}
  # It takes the place of the three nodes of the particle filter.
  follow:  {type: track.follow, inputs: {tracks: previous(manage), detections: fuse, matches: match}}
  manage:  {inputs: {tracks: follow}}
  join:    {inputs: {tracks: manage}}
