description: Faces by OpenCV's cascades, where enough of them is skin (Karlsson et al. 2008).
inputs: {image: Image}
params: {skin_model: segment.skin_ellipse}  # or any skin mask, such as parts/learned-skin
stages:
  Prepare: [small]
  Object detection: [detect]
  Low-level segmentation: [balance, skin]
  Evidence fusion: [fuse]
nodes:
  small: {type: image.resize, inputs: {image: image}, params: {short_side: 480, max_zoom: 1}}
  # Profiles need more agreeing windows than frontal faces.
  detect:
    type: detect.cascade
    inputs: {image: small}
    params: {model: frontalface_alt2, profile: profileface, profile_neighbours: 4, calibrated: true}
  # The skin model expects white light. The faces that were found show what the light does.
  balance: {type: image.white_balance, inputs: {image: small, faces: detect}}
  skin:    {type: $skin_model, inputs: {image: balance}}
  fuse:    {type: fuse.coverage, inputs: {detections: detect, mask: skin}}
outputs: {detections: fuse, mask: skin}
