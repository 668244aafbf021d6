description: girondel without the changes that a parameter can undo.
extends: girondel
nodes:
  reference: {params: {hold_seconds: 0}}
  blobs:     {params: {split: 0}}
  cut:       null
  link:      {inputs: {cut: null}}
  predict:   {params: {sway: 0}}
  skin:      {params: {learn_from_face: false}}
  correct:   {params: {missing: predict, confine: false, size_tolerance: .inf}}
