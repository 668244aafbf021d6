description: Upright people, by the edges of their parts.
inputs: {image: Image}
stages:
  Prepare: [small]
  Part detection: [detect, second_look]
  Combined detection: [combine, whole]
nodes:
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: 576, max_zoom: 1.5}}
  detect:  {type: detect.edgelets, inputs: {image: small}, params: {near: true}}
  # A small network looks again at each response.
  second_look: {type: detect.verify_parts, inputs: {responses: detect, image: small}}
  # Chooses the people who explain the detected parts best.
  combine: {type: fuse.parts, inputs: {responses: second_look}, params: {calibrated: true}}
  # A small box inside a sure one is a limb, not a person.
  whole:   {type: detect.drop_fragments, inputs: {detections: combine}, params: {reach: 0}}
outputs: {detections: whole}
