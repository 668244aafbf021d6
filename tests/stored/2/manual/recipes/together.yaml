# together.yaml
inputs: {image: Image}
nodes:
  people: {type: track-people, inputs: {image: image}}
  faces:  {type: track-faces, inputs: {image: image}}
  tied:   {type: fuse.faces_of_people, inputs: {people: people, faces: faces}}
outputs: {tracks: tied, faces: tied.faces}
