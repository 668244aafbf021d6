description: bhandarkar with one hypothesis, which the flow alone moves (the paper's fifth experiment).
extends: bhandarkar
params: {particles: 1}
nodes:
  # No noise is added and no detection guides it. The outline turns and grows with the flow.
  motion/propose:
    inputs: {detections: null, matches: null}
    params: {motion: 0, growth: 0, turn: 0, deform: true}
  # A stiff net could hardly turn or grow.
  motion/flow: {params: {stiffness: 10}}
  # No detection can bring a lost face back, so it ends soon, and makes room for a new track.
  manage: {params: {keep_seconds: 0.15}}
