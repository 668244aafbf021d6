version: 2
extends: parts/edgelet-detector
params:
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 576, max_zoom: 1.5}}
  detect: {type: detect.edgelets, inputs: {image: small}, params: {near: true}}
  second_look: {type: detect.verify_parts, inputs: {responses: detect, image: small}}
  combine: {type: fuse.parts, inputs: {responses: second_look}, params: {calibrated: true}}
  whole: {type: detect.drop_fragments, inputs: {detections: combine}, params: {reach: 0}}
