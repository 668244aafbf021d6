description: Follow any detections with a Kalman filter.
inputs: {detections: Detections, image: optional(Image)}
params: {manager: manage.hits}
nodes:
  # `previous` closes the loop: the tracks are those of the frame before.
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}}
  match:   {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: detections, matches: match}}
  # Starts, confirms and ends the tracks.
  manage:  {type: $manager, inputs: {tracks: correct, detections: detections, matches: match}}
outputs: {tracks: manage}
