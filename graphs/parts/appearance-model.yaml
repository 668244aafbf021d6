description: Each track remembers the colours of its parts, and its embedding if it has one.
inputs: {tracks: Tracks, detections: Detections, image: Image}
stages:
  Remember: [remembered, colours]
nodes:
  remembered: {type: track.embedding_model, inputs: {tracks: tracks, detections: detections}}
  colours:    {type: track.part_model, inputs: {tracks: remembered, detections: detections, image: image}}
outputs: {tracks: colours}
