description: Says when the detector runs. That is by the clock, sooner while tracks are in doubt, on every frame while something moves fast, and after a cut.
inputs: {tracks: Tracks, image: optional(Image)}
params: {looks: 5}  # detector runs a second
stages:
  Decide when to detect: [in_doubt, fast_motion, clock]
nodes:
  in_doubt:    {type: schedule.doubt, inputs: {tracks: tracks}}
  fast_motion: {type: schedule.fast_motion, inputs: {image: image}}
  clock:       {type: schedule.every, inputs: {sooner: in_doubt, now: fast_motion}, params: {rate: $looks}}
outputs: {out: clock}
