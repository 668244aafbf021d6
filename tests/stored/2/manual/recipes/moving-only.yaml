# moving-only.yaml
extends: mix
nodes:
  small:   {type: image.resize, inputs: {image: image}}
  moving:  {type: segment.background, inputs: {image: small}}
  fuse:    {type: fuse.evidence, inputs: {detections: detector, mask: moving}, params: {min_score: 0.3}}
  tracker: {inputs: {detections: fuse}}
