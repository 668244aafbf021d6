description: Follow any detections of people with the partial Kalman filter and their faces.
extends: parts/kalman-tracker
inputs: {image: Image}
stages:
  Match: [groups]
  Find face and hands: [speed, skin]
nodes:
  # A face sways far more than a walker.
  predict: {type: track.pursuit_predict, params: {acceleration: 0.6, sway: 1}}
  overlap: {params: {buffer: 0.2}}
  # People who have merged share one detection, and each is then followed by their own sides of it.
  groups:  {type: associate.groups, inputs: {tracks: predict, detections: detections, matches: match}}
  # Measures the face's speed, which is known even while the person's box is not.
  speed:   {type: motion.face_speed, inputs: {tracks: predict, image: image, before: previous(image)}}
  # Finds the face and the hands among the patches of skin.
  skin:
    type: track.face_and_hands
    inputs: {tracks: speed, detections: detections, matches: groups, image: image, mask: detector_mask}
  correct: {type: track.pursuit_correct, inputs: {tracks: skin, matches: groups}, params: {size_tolerance: 0.1}}
  manage:  {inputs: {matches: groups}}
