version: 2
extends: parts/skin-detector
params:
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 288, max_zoom: 1.5}}
  balance: {type: image.white_balance, inputs: {image: small}, params: {strength: 0.8}}
  skin: {type: segment.skin_table, inputs: {image: balance}, params: {model: faces}}
  edges: {type: image.line_segments, inputs: {image: small}}
  detect: {type: detect.skin_regions, inputs: {odds: skin.odds, segments: edges}, params: {model: faces, seed_threshold: 80%, grow_threshold: 90%, min_size: 0.07, calibrated: true, min_score: 0.5}}
