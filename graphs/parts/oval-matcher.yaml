description: Match fair ovals to the tracks they lie on, and good ones to lost tracks (for Bhandarkar and Luo 2009).
inputs: {tracks: Tracks, detections: Detections}
stages:
  Match nearby: [near, fair, first]
  Find lost tracks again: [far, back, match]
nodes:
  near:  {type: associate.overlap, inputs: {tracks: tracks, detections: detections}, params: {min_overlap: 0.35, buffer: 0}}
  fair:  {type: associate.only, inputs: {costs: near, tracks: tracks, detections: detections}, params: {min_score: 0.55}}
  first: {type: associate.assign, inputs: {costs: fair}}
  # A good oval further away may be a face that was hidden.
  far:   {type: associate.overlap, inputs: {tracks: tracks, detections: detections}, params: {min_overlap: 0.25, buffer: 0.5}}
  back:  {type: associate.only, inputs: {costs: far, tracks: tracks, detections: detections}, params: {min_score: 0.75, status: [lost]}}
  match: {type: associate.assign, inputs: {costs: back, earlier: first}}
outputs: {matches: match, costs: near}
