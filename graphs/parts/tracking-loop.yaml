description: The loop of every tracker. Each of its five stages is a parameter.
inputs: {detections: Detections, image: optional(Image), mask: optional(Mask), map: optional(ProbabilityMap)}
params:
  features: null                  # adds columns to the detections, such as their colours
  motion: parts/kalman-motion     # predicts the tracks, and corrects them by their detections
  matcher: parts/overlap-matcher  # pairs the predicted tracks with the detections
  manager: manage.hits            # starts, confirms and ends tracks
  appearance: null                # updates each track's appearance model
  min_score: null                 # to start a track; null is the manager's own
stages:
  Describe the detections: [features]
  Match them to tracks: [matcher]
  Move the tracks: [motion]
  Start and end tracks: [manage, appearance]
nodes:
  features: {type: $features, inputs: {detections: detections, image: image}}
  # `previous` closes the loop. A stage whose type is null hands on what it was given.
  motion:
    type: $motion
    inputs: {tracks: previous(appearance), detections: features, matches: matcher, image: image, mask: mask, map: map}
  matcher: {type: $matcher, inputs: {tracks: motion.predicted, detections: features, image: image}}
  manage:
    type: $manager
    inputs: {tracks: motion, detections: features, matches: matcher, mask: mask, costs: matcher.costs}
  appearance: {type: $appearance, inputs: {tracks: manage, detections: matcher.detections, image: image}}
outputs: {tracks: appearance}
