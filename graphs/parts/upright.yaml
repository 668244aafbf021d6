description: Turns sideways or upside-down footage upright, by the faces and people in it.
inputs: {image: Image}
params: {model: yunet, people_model: yolox-nano}
stages:
  Find which way is up: [is_cut, turn]
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  turn:
    type: detect.upright
    inputs: {image: image, is_cut: is_cut}
    params: {model: $model, people_model: $people_model}
outputs: {image: turn, turn: turn.turn}
