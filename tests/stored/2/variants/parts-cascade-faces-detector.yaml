version: 2
extends: parts/cascade-faces-detector
params:
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 480, max_zoom: 1}}
  detect: {type: detect.cascade, inputs: {image: small}, params: {model: frontalface_alt2, calibrated: true}}
