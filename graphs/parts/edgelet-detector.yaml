description: Upright people, by the edges of their parts (Wu and Nevatia 2007).
inputs: {image: Image, mask: optional(Mask)}
params:
  model: null  # from `visiongraph train edgelets`, in place of ours
  parts: null  # which of its parts to use, if not all
stages:
  Prepare: [small]
  Part detection: [detect, second_look]
  Combined detection: [combine, whole]
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 576, max_zoom: 1.5}}
  # Finds heads, torsos, legs and whole bodies, each on its own, also of people taller than the picture.
  detect: {type: detect.edgelets, inputs: {image: small, mask: mask}, params: {model: $model, parts: $parts, near: true}}
  # A small network judges each response again. It is far better at side views and lone parts.
  second_look: {type: detect.verify_parts, inputs: {responses: detect, image: small}}
  # Chooses the people who explain those parts best, allowing for who hides whom.
  combine: {type: fuse.parts, inputs: {responses: second_look}, params: {model: $model, parts: $parts, calibrated: true}}
  # A small box inside a sure one is a limb, not a person.
  whole: {type: detect.drop_fragments, inputs: {detections: combine}, params: {reach: 0}}
outputs: {detections: whole}
