description: Faces, by OpenCV's frontal cascade, as in Karlsson et al. 2008.
inputs: {image: Image}
stages:
  Prepare: [small]
  Detect: [detect]
nodes:
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: 480, max_zoom: 1}}
  detect: {type: detect.cascade, inputs: {image: small}, params: {model: frontalface_alt2, calibrated: true}}
outputs: {detections: detect}
