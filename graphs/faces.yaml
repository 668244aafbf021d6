description: Tracks faces, and needs no download. It reads 10 seconds ahead.
group: no download
extends: faces-live
stages:
  Refine with hindsight: [join, confirm, fill, wide]
nodes:
  # A face that returns nearby and in like colours gets its old id. A head has no steady motion.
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
  # Withholds what is seen for less than 0.3 seconds.
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0.3}}
  # A gap is filled unless the face went far, or had been seen only briefly.
  fill:
    type: refine.fill_gaps
    inputs: {tracks: confirm}
    params: {max_gap_seconds: 4, hold_back: 150, max_way: 2, max_share: 0.8}
  wide:    {inputs: {tracks: fill}}
