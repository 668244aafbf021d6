# shop.yaml
extends: count-people
params:
  tracker: motion
  lines: {door: [120, 0, 140, 180]}
  zones: {till: [[0.5, 0.6], [1, 0.5], [1, 1], [0.5, 1]]}
