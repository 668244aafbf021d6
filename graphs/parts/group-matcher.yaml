description: Match by IoU, and let people who have merged share one detection (Girondel et al. 2004).
extends: parts/overlap-matcher
stages:
  Find groups: [groups]
nodes:
  groups: {type: associate.groups, inputs: {tracks: tracks, detections: detections, matches: match}}
outputs: {matches: groups}
