description: karlsson-people without the particle filter. A track jumps to its nearest detection.
extends: karlsson-people
nodes:
  propose: null
  weigh:   null
  model:   null
  near:    {inputs: {tracks: previous(manage)}}
  follow:  {type: track.follow, inputs: {tracks: previous(manage), detections: fuse, matches: match}}
  manage:  {inputs: {tracks: follow}}
  join:    {inputs: {tracks: manage}}
