description: Tracks faces in everyday footage, with a small neural model that is downloaded once.
group: start here
if_no_tracks: If faces were too small to be detected, raise short_side and max_zoom of detector/small_faces and detector/on_patches.
inputs: {image: Image}
params:
  detector: parts/zoom-face-detector
  tracker: parts/face-tracker
  refiner: parts/face-refine
  model: null       # an .onnx file of YuNet; null is the detector's own
  looks: 8          # detector runs a second; more is slower and more careful
  look_ahead: null  # most seconds that results may lag; null is 10.7 for a file and 0 for a camera
stages:
  Decide when to detect: [is_cut, pace]
  Detect: [detector]
  Track: [tracker]
  Refine with hindsight: [refine]
nodes:
  is_cut:   {type: image.cuts, inputs: {image: image}}
  pace:     {type: parts/pace, inputs: {tracks: previous(tracker), image: image}}
  detector: {type: $detector, inputs: {image: image}, when: pace}
  tracker:  {type: $tracker, inputs: {detections: detector, image: image}}
  refine:   {type: $refiner, inputs: {tracks: tracker}, params: {look_ahead: $look_ahead}}
cuts: is_cut
outputs: {tracks: refine}
