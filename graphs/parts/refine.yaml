description: Improve any tracks by looking ahead.
inputs: {tracks: Tracks}
params: {join_reach: 0.3, join_drift: 0.4, min_confidence: 0, smooth_seconds: 0.2}
nodes:
  join:    {type: refine.join, inputs: {tracks: tracks}, params: {reach: $join_reach, drift: $join_drift}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_confidence: $min_confidence}}
  smooth:  {type: refine.smooth, inputs: {tracks: confirm}, params: {position_seconds: $smooth_seconds}}
  fill:    {type: refine.fill_gaps, inputs: {tracks: smooth}}
outputs: {tracks: fill}
