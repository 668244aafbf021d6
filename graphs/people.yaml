description: Tracks upright people, and needs no download. It reads 9 seconds ahead.
extends: people-live
nodes:
  join:    {type: refine.join, inputs: {tracks: model}}
  confirm:
    type: refine.confirm
    inputs: {tracks: join}
    params: {seconds: 2, min_confidence: 0.45, still_confidence: 0.8}
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}, params: {size_seconds: 1}}
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}, params: {max_gap_seconds: 2, keep_ends: true}}
  tight:   {inputs: {tracks: fill}}
