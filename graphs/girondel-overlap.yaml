description: girondel's blobs, tracked by their overlap alone (section 2.2 of the paper).
extends: girondel
stages:
  Update the tracks: [motion/correct, manage]
nodes:
  # Without the filter, a track stays where it was last seen.
  motion/predict: null
  motion/speed:   null
  motion/correct: {type: track.follow}
  link:   {inputs: {tracks: previous(manage)}, params: {hidden_seconds: 0}}
  # Nothing is predicted, so an unseen track ends at once.
  manage: {params: {show_seconds: 0, keep_seconds: 0}}
