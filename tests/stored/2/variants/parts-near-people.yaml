version: 2
extends: parts/near-people
params:
nodes:
  faces: {type: parts/large-faces, inputs: {image: image}}
  added: {type: fuse.near_people, inputs: {detections: bodies, faces: faces}}
