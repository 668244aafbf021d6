description: Ovals of skin colour with the outline of a face.
inputs: {image: Image}
stages:
  Prepare: [small, balance]
  Find skin: [skin]
  Find edges: [edges]
  Fit ovals: [detect]
nodes:
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: 288, max_zoom: 1.5}}
  # The skin table expects white light.
  balance: {type: image.white_balance, inputs: {image: small}, params: {strength: 0.8}}
  skin:    {type: segment.skin_table, inputs: {image: balance}, params: {model: faces}}
  # The outline tells a face from a hand or a wooden door.
  edges:   {type: image.line_segments, inputs: {image: small}}
  detect:
    type: detect.skin_regions
    inputs: {odds: skin.odds, segments: edges}
    params: {model: faces, seed_threshold: 80%, grow_threshold: 90%, min_size: 0.07, calibrated: true, min_score: 0.5}
outputs: {detections: detect, mask: skin}
