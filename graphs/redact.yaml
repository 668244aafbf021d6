description: Writes a video or photos with the faces covered, and a report to check them by.
group: start here
if_no_tracks: NOTHING WAS COVERED. If there are faces, lower min_score, or cover them with --set "boxes=[[x1, y1, x2, y2]]".
inputs: {image: Image}
params:
  model: yunet              # for faces: a name, or an .onnx file of YuNet
  style: blur               # or mosaic, or black
  keep: []                  # faces to leave clear, by id or as {at: [x, y], seconds: 2.5}
  boxes: []                 # more to cover, as [x1, y1, x2, y2]
  tracker: null             # a graph whose tracks are covered too, such as track-people
  min_score: 0.45           # of a face; lower covers more
  people_model: yolox-nano  # finds the people whose faces are turned away
  show_faces: false         # true puts an uncovered picture of each face into the report
  key_pictures: false       # of the further `tracker`, which would write uncovered faces
stages:
  Find which way is up: [upright]
  Find faces: [faces]
  Find heads and more: [people, further]
  Track all that may be a face: [tracker]
  Cover it: [cover]
  List what to check: [review]
nodes:
  upright: {type: parts/upright, inputs: {image: image}, params: {model: $model, people_model: $people_model}}
  faces:
    type: parts/every-face-detector
    inputs: {image: image, turn: upright.turn}
    params: {model: $model, min_score: $min_score}
  people:  {type: parts/people-to-cover, inputs: {image: upright}, params: {model: $people_model}}
  further: {type: $tracker, inputs: {image: upright}}
  tracker:
    type: parts/tracks-to-cover
    inputs:
      {detections: faces, faint: faces.faint, people: people, leaning: people.leaning,
       further: further, turn: upright.turn, image: image}
  cover:
    type: image.cover
    inputs: {tracks: tracker, image: image, turn: upright.turn}
    params:
      style: $style
      keep: $keep
      boxes: $boxes
      cells: 3
      margin: 0.24      # these three make a head of a face's box
      above: 0.1
      min_aspect: 0.93
      seconds: 0        # `tracker` has extended the tracks already
  review:
    type: analyse.review
    inputs: {tracks: tracker, faint: faces.faint, image: image, is_cut: tracker.is_cut, result: cover}
    params: {keep: $keep, show_faces: $show_faces}
outputs: {tracks: tracker, video: cover}
