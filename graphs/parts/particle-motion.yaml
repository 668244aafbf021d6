description: A particle filter on colour, which detections guide (Karlsson et al. 2008).
inputs: {tracks: Tracks, detections: Detections, matches: Matches, image: Image}
stages:
  Propose: [propose]
  Weigh: [weigh]
nodes:
  # Most particles drift from the last frame, and some are drawn around the matched detection.
  propose:
    type: track.particle_propose
    inputs: {tracks: tracks, detections: detections, matches: matches}
    params: {evidence: true}
  # A particle counts for more the closer its colours are to those that `track.colour_model` keeps.
  weigh: {type: track.particle_weigh, inputs: {tracks: propose, image: image}}
outputs: {tracks: weigh}
