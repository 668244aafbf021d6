description: Follow faces by optical flow, and by Condensation (Verma et al. 2003) on the detector's map.
extends: parts/tracking-loop
inputs: {image: Image}
params:
  features: detect.histograms
  motion: parts/carried-condensation-motion
  manager: manage.probability
  keep_seconds: 4  # a head may be turned away for this long
  start_threshold: 0.4
  restart: null    # this and `scatter` go to the Condensation part; null is that part's value
  scatter: null
nodes:
  # The colours of a face and of the clothes below it let the refiner know it when it returns.
  features: {params: {below: 1}}
  # A carried box may lag, so boxes are matched with a wide margin.
  matcher/overlap: {params: {buffer: 0.5, min_overlap: 0.2}}
  manage: {params: {min_probability: 0.1, return_probability: 0.4, confirm_probability: 0.7, max_spread: 2}}
