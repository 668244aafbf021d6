# blobs.yaml
description: Moving blobs, followed by a Kalman filter.
inputs: {image: Image}
params: {min_area: 200}
nodes:
  moving:  {type: segment.background, inputs: {image: image}}
  blobs:   {type: detect.blobs, inputs: {mask: moving}, params: {min_area: $min_area}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}}
  cost:    {type: associate.overlap, inputs: {tracks: predict, detections: blobs}}
  match:   {type: associate.assign, inputs: {costs: cost}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: blobs, matches: match}}
  manage:  {type: manage.hits, inputs: {tracks: correct, detections: blobs, matches: match}}
outputs: {tracks: manage}
