description: What moves in front of a fixed camera, at little cost.
inputs: {image: Image}
stages:
  Find what moves: [tiny, moving, clean]
nodes:
  tiny:   {type: image.resize, inputs: {image: image}, params: {short_side: 144}}
  moving: {type: segment.background, inputs: {image: tiny}}
  clean:  {type: segment.morphology, inputs: {mask: moving}, params: {open_radius: 0, close_y: 1}}
outputs: {mask: clean}
