description: bhandarkar with one hypothesis, which the flow alone moves (the paper's fifth experiment).
extends: bhandarkar
params: {particles: 1}
nodes:
  # No noise is added, and the outline turns and grows with the flow.
  propose: {params: {motion: 0, growth: 0, turn: 0, deform: true}}
  # A stiff net could hardly turn or grow.
  flow:    {params: {stiffness: 10}}
