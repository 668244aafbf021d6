description: Tracks faces, and needs no download. It reads 10 seconds ahead.
extends: faces-live
nodes:
  join:
    type: refine.join
    inputs: {tracks: manage}
    params:
      max_gap_seconds: 4
      hold_back: 150
      reach: 2
      drift: 0.3
      steady: false
      confirmed_only: true
      max_colour_distance: 0.65
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0.3}}
  fill:
    type: refine.fill_gaps
    inputs: {tracks: confirm}
    params: {max_gap_seconds: 4, hold_back: 150, max_way: 2, max_share: 0.8}
  wide:    {inputs: {tracks: fill}}
