description: Tracks upright people, and needs no download. It reads 9 seconds ahead.
group: no download
extends: people-live
stages:
  Refine with hindsight: [join, confirm, smooth, fill, tight, in_picture]
nodes:
  # Gives a new track the id of an unseen one whose motion leads to it.
  join:    {type: refine.join, inputs: {tracks: model}}
  # Withholds weak tracks, and those that never move unless they are sure, such as posters.
  confirm:
    type: refine.confirm
    inputs: {tracks: join}
    params: {seconds: 2, min_confidence: 0.45, still_confidence: 0.8}
  # The detector's sizes jitter more than its centres, so they are smoothed for longer.
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}, params: {size_seconds: 1}}
  # Fills gaps of up to two seconds, and keeps what the manager shows after the last sighting.
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}, params: {max_gap_seconds: 2, keep_ends: true}}
  tight:   {inputs: {tracks: fill}}
