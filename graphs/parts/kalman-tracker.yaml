description: Follow any detections with a Kalman filter.
inputs: {detections: Detections, image: optional(Image)}
params: {manager: manage.hits}
nodes:
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}}
  match:   {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: detections, matches: match}}
  manage:  {type: $manager, inputs: {tracks: correct, detections: detections, matches: match}}
outputs: {tracks: manage}
