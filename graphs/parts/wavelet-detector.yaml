description: Faces from any side, with their pose, by wavelet probabilities (Verma et al. 2003).
inputs: {image: Image}
params: {model: null}  # from `visiongraph train wavelets`, in place of ours
stages:
  Prepare: [small]
  Probability map: [map]
  Face detection: [maxima]
nodes:
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: 600, max_zoom: 1.25}}
  # The probability of a face at every place and size, worked out only where it is asked for.
  map:    {type: detect.wavelets, inputs: {image: small}, params: {model: $model, calibrated: true}}
  maxima: {type: detect.maxima, inputs: {probabilities: map}, params: {min_probability: 0.7}}
outputs: {detections: maxima, map: map}
