description: People in front of a fixed camera, kept apart when they merge (Girondel et al. 2004).
group: papers
inputs: {image: Image}
params:
  short_side: 288  # the working size
  min_area: 30     # of a piece of a person, in its pixels
  reference: null  # a picture of the empty scene; without one, it is learned
  height: null     # of a person, as a share of the picture's; without one, it is learned
stages:
  Prepare: [is_cut, small]
  Person segmentation: [foreground]
  Video objects: [cut, size, blobs]
  Kalman prediction: [motion/predict]
  Temporal tracking: [link]
  Face localization: [motion/speed, motion/skin]
  Kalman filtering: [motion/correct, manage]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:     {type: image.cuts, inputs: {image: image}}
  small:      {type: image.resize, inputs: {image: image}, params: {short_side: $short_side}}
  foreground: {type: parts/markov-foreground, inputs: {image: small, tracks: previous(manage)}}
  # Two readings of the mask: `blobs` splits only at deep valleys, and `cut` at shallow ones too.
  blobs: {type: detect.blobs, inputs: {mask: foreground}, params: {min_area: $min_area, split: 0.4}}
  cut:   {type: detect.blobs, inputs: {mask: foreground}, params: {min_area: $min_area, split: 0.7}}
  # How large a person is at each row, which tells one person from a group.
  size:  {type: analyse.person_size, inputs: {boxes: blobs}, params: {height: $height}}
  # Matches by overlap in both directions of time, which shows who merged and who split.
  link:
    type: associate.forward_backward
    inputs: {tracks: motion.predicted, detections: blobs, size: size, cut: cut}
    params: {hidden_seconds: 2}
  motion:
    type: parts/pursuit-motion
    inputs: {tracks: previous(manage), detections: link.people, matches: link, image: small, mask: foreground}
  # A blob must last 0.7 seconds to count as a person, unless it is solid.
  manage:
    type: manage.hits
    inputs: {tracks: motion, detections: link.people, matches: link}
    params: {min_score: 0.25, confirm_seconds: 0.7, sure_score: 0.35, keep_seconds: 1}
cuts: is_cut
outputs: {tracks: manage}
