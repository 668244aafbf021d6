description: Tracks cars, animals or any other class that the model knows.
group: start here
if_no_tracks: If the objects were too small or dark to be detected, try a larger model, as with --set model=yolox-s. With a fixed camera, track anything that moves with `visiongraph run motion` instead.
extends: track-people
params:
  classes: []  # names or numbers, such as [car, bus]; all if empty
nodes:
  # A bicycle overlaps its rider, and is still an object of its own.
  tracker: {params: {max_overlap: 0.5}}
