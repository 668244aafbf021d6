description: Whatever moves before a fixed camera.
extends: motion
nodes:
  blobs:   {params: {calibrated: true}}
  tracker: null
outputs: {tracks: null, detections: whole, mask: clean}
