description: wu-nevatia with the full-body detector alone, the paper's single-part tracker.
extends: wu-nevatia
params: {parts: [full_body]}
nodes:
  # One response cannot score as high as four.
  detector/combine: {params: {beta: 0.5}}
