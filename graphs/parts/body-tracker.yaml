description: Follow upright people by the position, size and colours of their parts.
extends: parts/tracking-loop
inputs: {image: Image}
params:
  features: detect.part_colours
  motion: parts/camera-motion
  matcher: parts/affinity-matcher
  appearance: track.part_model
  # Any manager that has one of these parameters takes it.
  min_score: 0.8    # to start a track
  max_overlap: 0.3  # a second box on a tracked person starts no track
  keep_seconds: 3   # for how long an unseen person is remembered
  min_inside: 0.1   # most of a near person is outside the picture
nodes:
  # A few corners of a small picture are enough to tell how the camera moved.
  motion/camera:  {inputs: {detections: null}, params: {short_side: 144, corners: 25}}
  # These speeds are those of walkers, in heights a second.
  motion/predict: {params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}}
  # The detector's centres are more exact than its sizes, and a weak detection moves a track less.
  motion/correct: {params: {position_error: 0.03, size_error: 0.12, doubt: 3}}
  matcher/affinity: {params: {colour: 2, min_affinity: 0.25}}
  matcher/sure:     {params: {min_score: 0.45}}
  # A weak detection may only continue a track that is in view.
  matcher/shown:
    type: associate.only
    inputs: {costs: affinity, tracks: matcher/tracks, detections: matcher/detections}
    params: {status: [tentative, confirmed]}
  matcher/match: {inputs: {costs: shown}}
  manage:
    params:
      confirm_hits: 2
      confirm_seconds: 0.1
      show_seconds: 0.1       # an unseen person is soon no longer reported,
      show_hidden_seconds: 1  # unless someone else stands in front,
      show_share: 0.3         # and a young track sooner still
