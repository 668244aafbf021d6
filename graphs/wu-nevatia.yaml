description: People by their parts' edges, tracked through occlusion (Wu and Nevatia 2007).
group: papers
inputs: {image: Image}
params:
  short_side: 576  # the largest working size, at which the smallest person is 54 pixels
  model: null      # from `visiongraph train edgelets`, in place of ours
  parts: null      # which of its parts to use, if not all
stages:
  Prepare: [is_cut, small]
  Part detection: [detector/detect, detector/second_look]
  Combined detection: [detector/combine, detector/whole, people]
  Predict: [motion/predict]
  Data association: [matcher]
  Trajectory growth: [motion/correct, motion/shift]
  Initialization and termination: [manage, model]
  Refine with hindsight: [backward, refine, fitted, clip]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:   {type: image.cuts, inputs: {image: image}}
  small:    {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  detector: {type: parts/edgelet-detector, inputs: {image: small}}
  detector/small: null
  detector/combine:
    params:
      calibrated: false
      beta: 0               # a doubtful person is left to the lone parts,
      min_lone_score: 0.2   # which may be weak,
      max_lone_cover: 0.35  # but must not lie on someone else
      cut_off_weight: 0.8   # at the picture's edge, parts are all that there is
  detector/whole: {inputs: {detections: combine.with_parts}, params: {min_score: 0.9}}
  # The colours of each part tell neighbours apart.
  people:  {type: detect.part_colours, inputs: {detections: detector, image: small}}
  matcher: {type: parts/affinity-matcher, inputs: {tracks: motion.predicted, detections: people}}
  motion:
    type: parts/mean-shift-motion
    inputs: {tracks: previous(model), detections: people, matches: matcher, image: small, responses: detector/detect.raw}
  motion/predict: {params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}}
  motion/correct: {params: {position_error: 0.03, size_error: 0.08, doubt: 3}}
  # The colours are learned after the manager instead, so a new track has them from its first frame.
  motion/colours: null
  motion/shift:   {inputs: {tracks: correct}}
  # A track starts once its detections have agreed for long enough, and ends when it stops looking right.
  manage:
    type: manage.confidence
    inputs: {tracks: motion, detections: people, matches: matcher, costs: matcher.costs}
    params:
      min_score: 0.75       # to start a track
      min_part_score: 0.42  # the same for a lone part, which scores half of its probability
      max_overlap: 0.4
      start_threshold: 0.6
      max_unseen_seconds: 1
      keep_seconds: 4
      min_inside: 0.2       # most of a near person is outside the picture
  # Each track remembers its parts' colours, for the matcher and for mean shift.
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}}
  # Follows each new track back in time, to where it was first detected.
  # It repeats four of the steps above, with whatever parameters they are given.
  backward:
    type: refine.backward
    inputs: {tracks: model, detections: people, image: small, responses: detector/detect.raw}
    params: {predict: $motion/predict.*, affinity: $matcher/affinity.*, correct: $motion/correct.*, shift: $motion/shift.*}
  refine:
    type: parts/refine
    inputs: {tracks: backward}
    params: {confirm.min_confidence: 0.45, smooth.size_seconds: 1, fill.max_gap_seconds: 3}
  # The detector's boxes are a little larger than the person.
  fitted: {type: refine.scale, inputs: {tracks: refine}, params: {width: 0.94, height: 0.98}}
  clip:   {type: refine.clip, inputs: {tracks: fitted}}
cuts: is_cut
outputs: {tracks: clip}
