description: Adds to detected people those who are too near to show a body, by their faces.
inputs: {bodies: Detections, image: Image}
stages:
  Track large faces: [faces]
  Add their people: [added]
nodes:
  faces: {type: parts/large-faces, inputs: {image: image}}
  added: {type: fuse.near_people, inputs: {detections: bodies, faces: faces}}
outputs: {detections: added}
