description: Follow any detections of people with the partial Kalman filter and their faces.
extends: parts/kalman-tracker
inputs: {image: Image}
nodes:
  predict: {type: track.pursuit_predict}
  # Measures the face's speed, which is known even while the person's box is not.
  speed:   {type: motion.face_speed, inputs: {tracks: predict, image: image, before: previous(image)}}
  # Finds the face and the hands among the patches of skin.
  skin:    {type: track.face_and_hands, inputs: {tracks: speed, detections: detections, matches: match, image: image}}
  correct: {type: track.pursuit_correct, inputs: {tracks: skin}}
