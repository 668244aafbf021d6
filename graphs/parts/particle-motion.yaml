description: A particle filter on colour, which detections guide (Karlsson et al. 2008).
inputs: {tracks: Tracks, detections: Detections, matches: Matches, image: Image}
stages:
  Learn the colours: [colours]
  Propose: [propose]
  Weigh: [weigh]
nodes:
  colours: {type: track.colour_model, inputs: {tracks: tracks, detections: detections, matches: matches, image: image}}
  # Most particles drift from the last frame, and some are drawn around the matched detection.
  propose:
    type: track.particle_propose
    inputs: {tracks: colours, detections: detections, matches: matches}
    params: {evidence: true}
  # A particle counts for more the closer its colours are to the track's.
  weigh: {type: track.particle_weigh, inputs: {tracks: propose, image: image}}
outputs: {tracks: weigh}
