description: Hands on detections and their map unchanged. It holds the place for another detector.
inputs: {found: optional(Detections), found_in: optional(ProbabilityMap)}
nodes: {}
outputs: {detections: found, map: found_in}
