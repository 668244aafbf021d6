description: Any detector with any tracker and any manager.
inputs: {image: Image}
params:
  detector: parts/edgelet-detector
  tracker: parts/kalman-tracker
  manager: manage.hits
nodes:
  detector: {type: $detector, inputs: {image: image}}
  tracker:  {type: $tracker, inputs: {detections: detector, image: image}, params: {manager: $manager}}
outputs: {tracks: tracker}
