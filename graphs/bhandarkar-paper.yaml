description: bhandarkar with no added node but the working size, and the paper's plain sums.
extends: bhandarkar
nodes:
  # The paper has no white balance.
  balance: null
  skin:    {inputs: {image: small}}
  # It keeps every window of the flow, outliers too.
  flow:    {params: {robust: false}}
  # A larger count of pixels makes the region's likelihood as sharp as a plain sum.
  weigh:   {params: {region_pixels: 1000}}
  # Every region starts a track at once.
  manage:  {params: {min_score: 0, confirm_probability: 0, confirm_seconds: 0}}
