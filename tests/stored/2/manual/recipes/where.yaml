# where.yaml
extends: people
nodes:
  heat:  {type: analyse.heat_map, inputs: {tracks: tight, image: small}}
  crops: {type: analyse.crops, inputs: {tracks: tight, image: image}}
