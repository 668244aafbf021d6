description: Follows anything from the boxes that you give on one frame. It needs no detector.
group: no download
inputs: {image: Image}
params:
  boxes: null  # left, top, width and height in pixels, or a file whose first line has them
  frame: 0     # the frame that they are on, counted from 0
  tracker: parts/flow-tracker
  manager: manage.given
stages:
  Take the given boxes: [is_cut, given]
  Find them again: [again]
  Track them: [tracker]
nodes:
  # At a cut, the tracks end.
  is_cut: {type: image.cuts, inputs: {image: image}}
  given:  {type: detect.given, params: {boxes: $boxes, frame: $frame}}
  # Finds each object again by its appearance, since not every tracker reads the picture itself.
  again:
    type: detect.by_correlation
    inputs: {given: given, image: image, tracks: previous(tracker)}
  tracker: {type: $tracker, inputs: {detections: again, image: image}}
cuts: is_cut
outputs: {tracks: tracker}
