description: Tracks the people who stop for a while, in front of a fixed camera.
extends: motion
if_no_tracks: Perhaps no one stood still for that long. Try a lower --set seconds.
params: {seconds: 1}
nodes:
  stillness:
    type: lingering.stillness
    inputs: {tracks: tracker, image: small, before: previous(small)}
  # It reads `seconds` ahead, so that a stay is reported from its start.
  lingerers: {type: lingering.keep_lingering, inputs: {tracks: stillness}, params: {seconds: $seconds}}
outputs: {tracks: lingerers}
