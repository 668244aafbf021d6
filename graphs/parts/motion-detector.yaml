description: Whatever moves in front of a fixed camera.
inputs: {image: Image}
params: {min_area: 140}  # in pixels of the working size, whose shorter side is 288
stages:
  Prepare: [is_cut, small, colour]
  Find what moves: [moving, clean]
  Cut it into objects: [blobs, whole]
nodes:
  # At a cut, what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:  {type: image.resize, inputs: {image: image}}
  colour: {type: image.colour, inputs: {image: small}, params: {space: ycrcb}}
  # Marks what differs from the learned background. `clean` removes specks and closes holes.
  moving: {type: segment.background, inputs: {image: colour}}
  clean:  {type: segment.morphology, inputs: {mask: moving}}
  # People side by side are split where their outline thins to 0.7 of its height.
  blobs:  {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0.7, calibrated: true}}
  # A small blob beside a large one is a cut-off foot, not an object.
  whole:  {type: detect.drop_fragments, inputs: {detections: blobs}}
cuts: is_cut
outputs: {detections: whole, mask: clean}
