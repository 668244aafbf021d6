description: Follow any detections with a Kalman filter.
inputs: {detections: Detections, image: optional(Image), detector_mask: optional(Mask)}
params:
  manager: manage.hits
  confirm_seconds: 0.1  # for how long a new track must be seen, if the manager goes by time
stages:
  Predict: [predict]
  Match: [overlap, match]
  Correct: [correct]
  Start and end tracks: [believe, manage]
nodes:
  # `previous` closes the loop: the tracks are those of the frame before.
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}, params: {calming: 0.7}}
  overlap: {type: associate.overlap, inputs: {tracks: predict, detections: detections}}
  match:   {type: associate.assign, inputs: {costs: overlap}}
  # A track that keeps lagging gets more agile, as a face must be, and its speed then fades sooner.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: detections, matches: match}
    params: {adapt: 0.5, lean: 0.5}
  # Whichever tracker placed the box, its confidence becomes a probability.
  believe: {type: track.confidence, inputs: {tracks: correct, detector: detections}}
  # Starts, confirms and ends the tracks.
  manage:
    type: $manager
    inputs: {tracks: believe, detections: detections, matches: match}
    # Each manager takes those of the following that it knows.
    optional_inputs: {mask: detector_mask, costs: overlap}
    optional_params: {confirm_seconds: $confirm_seconds, max_overlap: 0.3, show_share: 0.15, keep_seconds: 2, start_threshold: 0.4}
outputs: {tracks: manage}
