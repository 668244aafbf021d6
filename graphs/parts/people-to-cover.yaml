description: The people whose heads are covered where no face is seen, upright or leaning.
inputs: {image: Image}
params: {model: yolox-nano}
stages:
  Track upright people: [standing]
  Find those who lean: [clock, leaning]
nodes:
  # It reads little ahead, since the pictures wait meanwhile.
  standing: {type: track-people, inputs: {image: image}, params: {model: $model, look_ahead: 1, min_score: 0.5, motion: parts/aligned-motion}}
  # Nobody may be missed for want of a look, so the detector never rests, and sees all of the picture.
  standing/pace:     {params: {check_seconds: 0}}
  standing/detector: {params: {trim: never}}
  # A cover must not jump to a far guess, so the filter is fixed and nothing learned has a say.
  standing/tracker/motion/camera:    {params: {short_side: 240, corners: 150}}
  standing/tracker/motion/predict:   {params: {acceleration: 0.3, growth: 0.2}}
  standing/tracker/motion/correct:   {params: {position_error: 0.025, size_error: 0.04, doubt: 3, adapt: 0.15, lean: 0.6}}
  standing/tracker/matcher/likeness: {params: {min_affinity: 0.04}}
  standing/tracker/matcher/colours:  null
  standing/tracker/matcher/learned:  null
  standing/refine/join: {params: {reach: 0.3}}
  standing/refine/fill: {params: {max_share: 0.4}}
  clock:    {type: schedule.every}
  leaning:  {type: detect.leaning_people, inputs: {image: image}, params: {model: $model}, when: clock}
outputs: {tracks: standing, leaning: leaning}
