version: 2
extends: parts/wavelet-detector
params:
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 600, max_zoom: 1.25}}
  map: {type: detect.wavelets, inputs: {image: small}, params: {calibrated: true}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {min_probability: 0.7}}
