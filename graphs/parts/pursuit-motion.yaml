description: The partial Kalman filter on a person's box and face (Girondel et al. 2004).
inputs: {tracks: Tracks, detections: Detections, matches: Matches, image: Image, mask: optional(Mask)}
params:
  skin_model: null  # any skin mask, such as segment.skin_ellipse; null is a skin box for each person
stages:
  Predict: [predict]
  Find face and hands: [speed, skin_model, skin]
  Correct: [correct]
nodes:
  # The state holds the person's box, the face's box and one velocity for both.
  predict: {type: track.pursuit_predict, inputs: {tracks: tracks}}
  # Measures the face's velocity, which is known even while its person is in a group.
  speed: {type: motion.face_speed, inputs: {tracks: predict, image: image, before: previous(image)}}
  skin_model: {type: $skin_model, inputs: {image: image}}
  # Finds the face and the hands among the patches of skin.
  skin:
    type: track.face_and_hands
    inputs: {tracks: speed, detections: detections, matches: matches, image: image, mask: mask, skin: skin_model}
  # Uses whatever is visible: the whole box, some of its sides, or nothing.
  correct: {type: track.pursuit_correct, inputs: {tracks: skin, detections: detections, matches: matches}}
outputs: {tracks: correct, predicted: predict}
