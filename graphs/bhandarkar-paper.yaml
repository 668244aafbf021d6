description: bhandarkar with no added node but the working size, and the paper's plain sums.
extends: bhandarkar
nodes:
  balance: null
  skin:    {inputs: {image: small}}
  flow:    {params: {robust: false}}
  weigh:   {params: {region_pixels: 1000}}
  manage:  {params: {min_score: 0, confirm_probability: 0, confirm_seconds: 0}}
