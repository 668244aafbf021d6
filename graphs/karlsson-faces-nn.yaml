description: karlsson-faces without the particle filter. A track jumps to its nearest detection.
extends: karlsson-faces
stages:
  Nearest neighbour: [follow]
nodes:
  propose: null
  weigh:   null
  model:   null
  near:    {inputs: {tracks: previous(manage)}}
  follow:  {type: track.follow, inputs: {tracks: previous(manage), detections: fuse, matches: match}}
  # Without colours to go by, only time can end a track.
  manage:  {inputs: {tracks: follow}, params: {max_unseen_seconds: 0.5}}
  join:    {inputs: {tracks: manage}}
