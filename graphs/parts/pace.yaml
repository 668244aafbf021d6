description: Says when the detector runs. That is by the clock, sooner while tracks are in doubt, and after a cut.
inputs: {tracks: Tracks}
params: {looks: 5}  # detector runs a second
stages:
  Decide when to detect: [in_doubt, clock]
nodes:
  in_doubt: {type: schedule.doubt, inputs: {tracks: tracks}}
  clock:    {type: schedule.every, inputs: {sooner: in_doubt}, params: {rate: $looks}}
outputs: {out: clock}
