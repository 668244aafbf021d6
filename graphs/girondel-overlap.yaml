description: girondel's blobs, tracked by their overlap alone (section 2.2 of the paper).
extends: girondel
stages:
  Update the tracks: [correct, manage]
nodes:
  # Without the filter, a track stays where it was last seen.
  predict: null
  speed:   null
  link:    {inputs: {tracks: previous(manage)}, params: {hidden_seconds: 0}}
  skin:    {inputs: {tracks: previous(manage)}}
  correct: {type: track.follow}
  # Nothing is predicted, so an unseen track ends at once.
  manage:  {params: {show_seconds: 0, keep_seconds: 0}}
