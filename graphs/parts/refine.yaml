description: Improve any tracks by looking ahead.
inputs: {tracks: Tracks}
params:
  look_ahead: .inf   # most seconds that results may lag; null is 0 for a camera and no limit for a file
  return_seconds: 3  # with a re-identification model: whoever returns within this time gets the old id
stages:
  Join broken tracks: [join]
  Drop brief ones: [confirm]
  Smooth: [smooth]
  Fill the gaps: [fill]
nodes:
  # Each step may use its share of `look_ahead`.
  # This one gives a new track the id of an unseen one whose motion leads to it.
  join:
    type: refine.join
    inputs: {tracks: tracks}
    params: {look_ahead: $look_ahead, share: 0.53, return_seconds: $return_seconds}
  # Reports a real track from its first frame, and a brief one not at all.
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {look_ahead: $look_ahead, share: 0.16}}
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}, params: {look_ahead: $look_ahead, share: 0.08}}
  # Draws a straight way through each gap, and drops predictions that led nowhere.
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}, params: {look_ahead: $look_ahead, share: 0.23}}
outputs: {tracks: fill}
