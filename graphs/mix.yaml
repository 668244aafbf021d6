version: 2
description: Any detector with any tracker and any manager.
group: no download
inputs: {image: Image}
params:
  detector: parts/edgelet-detector
  tracker: parts/kalman-tracker
  manager: manage.hits
stages:
  Detect: [is_cut, detector]
  Track: [tracker]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  detector: {type: $detector, inputs: {image: image}}
  tracker:
    type: $tracker
    inputs: {detections: detector, image: image}
    # The tracker also gets the detector's mask or map, where there is one.
    optional_inputs: {detector_mask: detector.mask, detector_map: detector.map}
    params: {manager: $manager}
cuts: is_cut
outputs: {tracks: tracker}
