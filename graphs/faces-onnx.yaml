description: Tracks faces with your YuNet model.
inputs: {image: Image}
params: {model: null, min_score: 0.8}
nodes:
  detect: {type: detect.yunet, inputs: {image: image}, params: {model: $model}}
  track:
    type: track-detections-smooth
    inputs: {detections: detect, image: image}
    params: {min_score: $min_score}
outputs: {tracks: track}
