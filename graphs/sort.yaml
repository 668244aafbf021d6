description: SORT (Bewley et al. 2016) on your detections.
group: papers
extends: parts/tracking-loop
params:
  min_score: 25%  # a share of the detector's best score, or a plain number
  features: detect.relative_scores
  motion: parts/camera-motion
stages:
  Watch the camera: [is_cut, motion/camera]
  Estimation model: [motion/predict]
  Data association: [matcher]
  Update the tracks: [motion]
  Create and delete tracks: [manage]
nodes:
  features: {params: {quantile: 1}}
  # With footage, tracks end at a cut, and follow a moving camera.
  is_cut: {type: image.cuts, inputs: {image: image}}
  # SORT's state holds a box's area and its aspect, which has no rate. A track keeps close to its detections.
  motion/predict:  {params: {form: area_aspect, acceleration: 0.5, growth: 0.3, growth_change: 0.1}}
  motion/correct:  {params: {position_error: 0.012, size_error: 0.003}}
  matcher/overlap: {params: {min_overlap: 0.3}}
  # A track is reported after three hits, and never where it is only predicted.
  manage: {params: {confirm_hits: 3, confirm_seconds: 0, show_seconds: 0, keep_seconds: 0.3}}
cuts: is_cut
