description: Tracks what moves in front of a fixed camera.
group: no download
extends: parts/motion-detector
stages:
  Track them: [tracker]
nodes:
  # A blob's score is how well it fills its box.
  blobs: {params: {calibrated: false}}
  # Blobs come and go, so a track must last a little longer than usual.
  # It keeps its velocity, so that it coasts through a merge with another blob.
  tracker: {type: parts/kalman-tracker, inputs: {detections: whole, image: image}, params: {confirm_seconds: 0.25}}
  tracker/motion/predict: {params: {calming: 0}}
outputs: {detections: null, mask: null, tracks: tracker}
