description: Follow any detections by Condensation, as in Verma et al. 2003.
extends: parts/kalman-tracker
params: {motion: parts/condensation-motion}
nodes:
  matcher/overlap: {params: {buffer: 0.3}}
  # Without a detection, only the map keeps a track likely.
  believe: {params: {half_life: 0.1, trust_tracker: true}}
