description: Any detector with any tracker, on every frame.
group: no download
inputs: {image: Image}
params:
  detector: parts/edgelet-detector
  tracker: parts/kalman-tracker
  manager: null  # null is the tracker's own. `motion` and `matcher` are set in the same way
  # Many trackers start a track at any detection, so the neural detectors give only their sure ones.
  as_probabilities: true
  weakest: 0.7
stages:
  Detect: [is_cut, detector]
  Track: [tracker]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:   {type: image.cuts, inputs: {image: image}}
  detector: {type: $detector, inputs: {image: image}}
  tracker:  {type: $tracker, inputs: {detections: detector, image: image}}
cuts: is_cut
outputs: {tracks: tracker}
