description: Improve any tracks by looking ahead.
inputs: {tracks: Tracks}
nodes:
  join:    {type: refine.join, inputs: {tracks: tracks}}
  confirm: {type: refine.confirm, inputs: {tracks: join}}
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}}
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}}
outputs: {tracks: fill}
