description: Faces from any side, with their pose.
inputs: {image: Image}
stages:
  Prepare: [small]
  Probability map: [map]
  Face detection: [maxima]
nodes:
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: 600, max_zoom: 1.25}}
  # The probability of a face at every place and size. Its peaks are the detections.
  map:    {type: detect.wavelets, inputs: {image: small}, params: {calibrated: true}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {min_probability: 0.7}}
outputs: {detections: maxima, map: map}
