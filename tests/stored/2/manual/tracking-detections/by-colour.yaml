# by-colour.yaml
extends: track-detections
inputs: {detections: null, image: Image}
params: {min_score: 0.4}
nodes:
  moving:     {type: segment.background, inputs: {image: image}}
  blobs:      {type: detect.blobs, inputs: {mask: moving}}
  detections: {type: detect.histograms, inputs: {detections: blobs, image: image}}
  colour:     {type: associate.histogram, inputs: {tracks: aligned, detections: detections}}
  both:       {type: associate.combine, inputs: {first: prefer, second: colour}, params: {weight: 0.3}}
  alike:      {type: associate.same_class, inputs: {costs: both, tracks: predict, detections: detections}}
  first:      {inputs: {costs: alike}}
  sure:       {inputs: {costs: near}}
  near:       {type: associate.same_class, inputs: {costs: distance, tracks: predict, detections: detections}}
