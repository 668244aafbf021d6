description: wu-nevatia with the full-body detector alone, the paper's single-part tracker.
extends: wu-nevatia
params: {parts: [full_body]}
nodes:
  # One response cannot score as high as four.
  manage: {params: {min_score: 0.88}}
