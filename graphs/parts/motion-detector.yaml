description: Whatever moves in front of a fixed camera.
extends: motion
nodes:
  blobs:   {params: {calibrated: true}}
  tracker: null
outputs: {tracks: null, detections: whole, mask: clean}
