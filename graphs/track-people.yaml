description: Tracks people in everyday footage, with a small neural model that is downloaded once.
group: start here
if_no_tracks: If people were too small or dark to be detected, try a larger model, as with --set model=yolox-s.
inputs: {image: Image}
params:
  detector: parts/zoom-detector
  tracker: parts/tracker
  refiner: parts/refine
  classes: [person]
  model: null       # a name from `visiongraph models`, or an .onnx file; null is the detector's own
  looks: 5          # detector runs a second; more is slower and more careful
  min_score: 0.6    # to start a track; it goes to any tracker or detector that has this parameter
  look_ahead: null  # most seconds that results may lag; null is 6.4 for a file and 0 for a camera
  reid: null        # an .onnx file such as OSNet, to tell people apart by appearance (re-identification)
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
  # The first two detections lie far apart in time, so a new track's velocity is taken with care.
  tracker/motion/predict: {params: {initial_speed: 1}}
  refine/join:    {params: {max_gap_seconds: 3, reach: 0.2}}
  refine/confirm: {params: {min_seconds: 0.3}}
  refine/smooth:  {params: {position_seconds: 0.12, size_seconds: 0.2}}
  # A long gap is filled only in a track that had been seen for longer.
  refine/fill:    {params: {max_share: 1}}
cuts: is_cut
outputs: {tracks: refine}
