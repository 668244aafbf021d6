description: Ovals of skin colour with the outline of a face (Bhandarkar and Luo 2009).
inputs: {image: Image}
params: {model: faces}  # the fixed table of colours, or a file from `visiongraph train face-colours`
stages:
  Prepare: [small, balance]
  Find skin: [skin]
  Find edges: [lines]
  Fit ovals: [detect]
nodes:
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: 288, max_zoom: 1.5}}
  # The fixed table expects white light. Some of a picture's cast is the scene's own, so it is left.
  balance: {type: image.white_balance, inputs: {image: small}, params: {strength: 0.8}}
  # How much likelier each colour is on a face than elsewhere: the region model, learned from the video.
  skin:    {type: parts/learned-skin, inputs: {image: small}, params: {model: $model}}
  skin/fixed:   {inputs: {image: balance}}
  skin/teacher: {inputs: {image: image}}
  # Short lines along the edges: the shape model. It tells a face from a hand or a wooden door.
  lines:   {type: image.line_segments, inputs: {image: small}}
  # The thresholds are detection rates.
  detect:
    type: detect.skin_regions
    inputs: {odds: skin.odds, segments: lines}
    params: {model: $model, seed_threshold: 80%, grow_threshold: 90%, min_size: 0, max_size: 1, calibrated: true, min_score: 0.5}
outputs: {detections: detect, mask: skin}
