description: parts/tracker with the constants for faces, which move and stop quickly.
extends: parts/tracker
params:
  features: detect.histograms
  motion: parts/kalman-motion
  matcher: parts/overlap-matcher
  appearance: null
  min_score: 0.8   # weaker detections only continue a track
  keep_seconds: 4  # a head may be turned away for this long
nodes:
  # The colours of a face and of the clothes below it let the refiner know it when it returns.
  features: {params: {below: 1}}
  # A head's velocity soon fades, so the search is wide.
  motion/predict:  {params: {acceleration: 2, growth: 0.3, initial_speed: 2, steady_seconds: 0.5}}
  motion/correct:  {params: {position_error: 0.03, size_error: 0.05, doubt: 3}}
  matcher/overlap: {params: {min_overlap: 0.2, buffer: 1}}
  # Sure detections and tracks that are in view pair up first.
  matcher/prefer:
    type: associate.prefer
    inputs: {costs: overlap, tracks: matcher/tracks, detections: matcher/detections}
    params: {tentative: 0}
  matcher/match: {inputs: {costs: prefer}, params: {max_cost: 0.8}}
  manage: {params: {confirm_hits: 2, show_seconds: 0.1, show_share: 0.3}}
