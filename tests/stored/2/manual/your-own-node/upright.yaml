# upright.yaml
extends: motion
imports: [./acme_nodes.py]
nodes:
  upright: {type: KeepUpright, inputs: {detections: whole}}
  tracker: {inputs: {detections: upright}}
