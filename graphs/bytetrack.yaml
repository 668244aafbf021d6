description: ByteTrack (Zhang et al. 2022) on your detections.
group: papers
extends: sort
params: {min_score: 70%, high_score: 60%, low_score: 10%, matcher: parts/byte-matcher}
stages:
  First association: [matcher/overlap, matcher/high, matcher/first]
  Second association: [matcher/low, matcher/match]
nodes:
  # ByteTrack's state holds a box's aspect and height, each with a rate.
  motion/predict: {params: {form: aspect_height, acceleration: 0.7, growth_change: 0.7, initial_speed: 1.9}}
  motion/correct: {params: {position_error: 0.008}}
  # Only a sure detection starts a track, and a lost one is remembered for a second.
  manage: {params: {confirm_hits: 2, keep_seconds: 1}}
