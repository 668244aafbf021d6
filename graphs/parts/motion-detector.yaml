description: Whatever moves before a fixed camera.
extends: motion
nodes: {tracker: null}
outputs: {tracks: null, detections: whole}
