inputs: {image: Image}
nodes:
  found:   {type: parts/motion-detector, inputs: {image: image}}
  # Moves the tracks of the frame before to where they should be now.
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: found}}
  match:   {type: associate.assign, inputs: {costs: overlap}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: found, matches: match}}
  manage:  {type: manage.hits, inputs: {tracks: correct, detections: found, matches: match}}
outputs: {tracks: manage}
