description: The people whose heads are covered where no face is seen, upright or leaning.
inputs: {image: Image}
params: {model: yolox-nano}
stages:
  Track upright people: [standing]
  Find those who lean: [clock, leaning]
nodes:
  # It reads little ahead, since the pictures wait meanwhile.
  standing: {type: track-people, inputs: {image: image}, params: {model: $model, look_ahead: 1, min_score: 0.5}}
  clock:    {type: schedule.every}
  leaning:  {type: detect.leaning_people, inputs: {image: image}, params: {model: $model}, when: clock}
outputs: {tracks: standing, leaning: leaning}
