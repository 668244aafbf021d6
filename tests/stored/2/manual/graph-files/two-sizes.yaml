# two-sizes.yaml
inputs: {image: Image}
nodes:
  large: {type: ./blobs.yaml, inputs: {image: image}, params: {min_area: 900}}
  any:   {type: motion, inputs: {image: image}}
outputs: {tracks: any, large: large}
