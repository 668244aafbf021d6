description: The tracker of the recommended graphs. It adapts to how things move, and matches by colour too.
extends: parts/tracking-loop
inputs: {image: Image}
params:
  features: detect.part_colours
  motion: parts/adaptive-motion
  matcher: parts/appearance-matcher
  appearance: parts/appearance-model
  motion_model: null  # from `visiongraph train motion`, in place of ours
  # Any manager that has one of these parameters takes it.
  min_score: 0.6    # to start a track; posts and tripods score up to about this
  max_overlap: 0.3  # a second box on a tracked object starts no track
  keep_seconds: 3   # for how long an unseen track is remembered
  start_threshold: 0.4
nodes:
  motion/camera: {params: {short_side: 240, corners: 150}}
  manage:
    params:
      confirm_hits: 1
      confirm_seconds: 0.2
      confirm_first: true
      sure_score: 0.8     # a detection this sure is reported at once
      show_seconds: 0.05  # an unseen track is soon no longer reported,
      min_trust: 0.5      # and never once its box is likelier wrong than right
      roaming_factor: 3   # those who move abruptly are remembered for longer
