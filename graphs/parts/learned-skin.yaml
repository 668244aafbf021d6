description: Skin by a table of colours that is learned from the video, under a teacher's faces (for Bhandarkar and Luo 2009).
inputs: {image: Image}
params:
  model: faces  # the fixed table, which serves until the teacher has found a face
  threshold: 0  # the least log odds of a pixel in the mask
stages:
  Find examples: [clock, teacher]
  Find skin: [fixed, table]
nodes:
  # The teacher needs no colour. It looks twice as often while nothing is learned.
  clock:   {type: schedule.every, inputs: {sooner: previous(table.untaught)}, params: {rate: 2.5, extra: 1}}
  teacher: {type: parts/wavelet-detector, inputs: {image: image}, when: clock}
  fixed:   {type: segment.skin_table, inputs: {image: image}, params: {model: $model}}
  # Only the colours under the teacher's boxes leave this part, never the boxes.
  table:   {type: segment.learned_skin, inputs: {odds: fixed.odds, image: image, faces: teacher}, params: {threshold: $threshold}}
outputs: {out: table, odds: table.odds}
