description: Improve any tracks by looking ahead.
inputs: {tracks: Tracks}
stages:
  Join broken tracks: [join]
  Drop brief ones: [confirm]
  Smooth: [smooth]
  Fill the gaps: [fill]
nodes:
  # Gives a new track the id of an unseen one whose motion leads to it.
  join:    {type: refine.join, inputs: {tracks: tracks}}
  # Reports a real track from its first frame, and a brief one not at all.
  confirm: {type: refine.confirm, inputs: {tracks: join}}
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}}
  # Draws a straight way through each gap, and drops predictions that led nowhere.
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}}
outputs: {tracks: fill}
