description: Regions of skin colour that could be faces.
inputs: {image: Image}
nodes:
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: 360, max_zoom: 1.5}}
  # The skin table expects white light.
  balance: {type: image.white_balance, inputs: {image: small}}
  skin:    {type: segment.skin_table, inputs: {image: balance}}
  detect:  {type: detect.skin_regions, inputs: {odds: skin.odds}}
outputs: {detections: detect}
