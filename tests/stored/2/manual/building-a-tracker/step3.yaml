# step3.yaml
extends: ./step2.yaml
nodes:
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}}
  overlap: {inputs: {tracks: predict}}
  # Moves each track part of the way to its detection, and corrects its speed.
  update:  {type: track.kalman_correct, inputs: {tracks: predict}}
