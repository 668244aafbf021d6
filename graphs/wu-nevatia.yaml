description: People by their parts' edges, tracked through occlusion (Wu and Nevatia 2007).
group: papers
inputs: {image: Image}
params:
  short_side: 576  # the largest working size, at which the smallest person is 54 pixels
  model: null      # from `visiongraph train edgelets`, in place of ours
  parts: null      # which of its parts to use, if not all
stages:
  Prepare: [is_cut, small]
  Part detection: [detect, second_look]
  Combined detection: [combine, whole, people]
  Predict: [predict]
  Data association: [affinity, sure, first, match]
  Trajectory growth: [correct, shift]
  Initialization and termination: [manage, model]
  Refine with hindsight: [backward, refine, fitted, clip]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:   {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  # Finds heads, torsos, legs and whole bodies, each on its own, also of people taller than the picture.
  detect:  {type: detect.edgelets, inputs: {image: small}, params: {model: $model, parts: $parts, near: true}}
  # A small network looks again at each response. It is far better at side views and lone parts.
  second_look: {type: detect.verify_parts, inputs: {responses: detect, image: small}}
  # Chooses the people who explain those parts best, allowing for who hides whom.
  combine:
    type: fuse.parts
    inputs: {responses: second_look}
    params:
      model: $model
      parts: $parts
      beta: 0               # a doubtful person is left to the lone parts,
      min_lone_score: 0.2   # which may be weak,
      max_lone_cover: 0.35  # but must not lie on someone else
      cut_off_weight: 0.8   # at the picture's edge, parts are all that there is
  # A small box inside a sure one is a limb, not a person.
  whole:
    type: detect.drop_fragments
    inputs: {detections: combine.with_parts}
    params: {reach: 0, min_score: 0.9}
  # The colours of each part tell neighbours apart.
  people:  {type: detect.part_colours, inputs: {detections: whole, image: small}}

  # Where each track is expected now.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(model)}
    params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}
  # How alike each track and each detection are, over the parts that are visible.
  affinity: {type: associate.affinity, inputs: {tracks: predict, detections: people}}
  # Sure detections are matched first. The rest, such as lone parts, take the tracks that are left.
  sure:
    type: associate.only
    inputs: {costs: affinity, tracks: predict, detections: people}
    params: {min_score: 0.5}
  first: {type: associate.assign, inputs: {costs: sure}}
  # A lone part must fit its track closely.
  match: {type: associate.assign, inputs: {costs: affinity, earlier: first}, params: {max_cost: 0.4}}
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: people, matches: match}
    params: {position_error: 0.03, size_error: 0.08, doubt: 3}
  # A track without a detection climbs to where its parts are likeliest.
  shift:
    type: track.mean_shift
    inputs: {tracks: correct, image: small, matches: match, responses: detect.raw}
  # A track starts once its detections have agreed for long enough, and ends when it stops looking right.
  manage:
    type: manage.confidence
    inputs: {tracks: shift, detections: people, matches: match, costs: affinity}
    params:
      min_score: 0.75       # to start a track
      min_part_score: 0.42  # the same for a lone part, which scores half of its probability
      max_overlap: 0.4
      start_threshold: 0.6
      max_unseen_seconds: 1
      keep_seconds: 4
      min_inside: 0.2       # most of a near person is outside the picture
  # Each track remembers its parts' colours, for `affinity` and `shift`.
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}}

  # Follows each new track back in time, to where it was first detected.
  # It repeats four of the steps above, with whatever parameters they are given.
  backward:
    type: refine.backward
    inputs: {tracks: model, detections: people, image: small, responses: detect.raw}
    params: {predict: $predict.*, affinity: $affinity.*, correct: $correct.*, shift: $shift.*}
  refine:
    type: parts/refine
    inputs: {tracks: backward}
    params: {confirm.min_confidence: 0.45, smooth.size_seconds: 1, fill.max_gap_seconds: 3}
  # The detector's boxes are a little larger than the person.
  fitted: {type: refine.scale, inputs: {tracks: refine}, params: {width: 0.94, height: 0.98}}
  # Boxes end at the picture's edge.
  clip:   {type: refine.clip, inputs: {tracks: fitted}}
cuts: is_cut
outputs: {tracks: clip}
