description: Says when and where the detector looks. That is by the clock, sooner for tracks in doubt, at once for fast motion or a cut, and seldom while nothing moves.
inputs: {tracks: Tracks, image: optional(Image)}
params:
  looks: 5          # detector runs a second
  check_seconds: 1  # between the runs while all tracks stand still; at 0, the detector never rests
stages:
  Decide when to detect: [in_doubt, fast_motion, clock, rest]
nodes:
  in_doubt:    {type: schedule.doubt, inputs: {tracks: tracks}}
  fast_motion: {type: schedule.fast_motion, inputs: {image: image}}
  clock:       {type: schedule.every, inputs: {sooner: in_doubt, now: fast_motion}, params: {rate: $looks}}
  rest:
    type: schedule.rest
    inputs: {due: clock, tracks: tracks, image: image}
    params: {rate: $looks, check_seconds: $check_seconds}
outputs: {out: rest, mask: rest.mask}
