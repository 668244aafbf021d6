description: People in front of a fixed camera, kept apart when they merge (Girondel et al. 2004).
group: papers
inputs: {image: Image}
params:
  short_side: 288  # the working size
  min_area: 30     # of a piece of a person, in its pixels
  reference: null  # a picture of the empty scene; without one, it is learned
  height: null     # of a person, as a share of the picture's; without one, it is learned
stages:
  Prepare: [is_cut, small, colour]
  Person segmentation: [reference, difference, relax, clean]
  Video objects: [cut, size, blobs]
  Kalman prediction: [predict]
  Temporal tracking: [link]
  Face localization: [speed, skin]
  Kalman filtering: [correct, manage]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small:      {type: image.resize, inputs: {image: image}, params: {short_side: $short_side}}
  colour:     {type: image.colour, inputs: {image: small}, params: {space: ycrcb}}
  # The empty scene. A tracked person who stands still does not become part of it.
  reference:
    type: image.reference
    inputs: {image: colour, tracks: previous(manage)}
    params: {file: $reference}
  difference: {type: segment.difference, inputs: {image: colour, reference: reference}}
  # Lets each pixel agree with its neighbours, which fills holes and removes noise.
  relax:      {type: segment.markov, inputs: {mask: difference}}
  clean:      {type: segment.morphology, inputs: {mask: relax}}
  # Two readings of the mask: `blobs` splits only at deep valleys, and `cut` at shallow ones too.
  blobs:      {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0.4}}
  cut:        {type: detect.blobs, inputs: {mask: clean}, params: {min_area: $min_area, split: 0.7}}
  # How large a person is at each row, which tells one person from a group.
  size:       {type: analyse.person_size, inputs: {boxes: blobs}, params: {height: $height}}

  # The state holds the person's box, the face's box and one speed for both.
  predict: {type: track.pursuit_predict, inputs: {tracks: previous(manage)}}
  # Matches by overlap in both directions of time, which shows who merged and who split.
  link:
    type: associate.forward_backward
    inputs: {tracks: predict, detections: blobs, size: size, cut: cut}
    params: {hidden_seconds: 2}
  # Measures the face's speed, which is known even while its person is in a group.
  speed: {type: motion.face_speed, inputs: {tracks: predict, image: small, before: previous(small)}}
  # Finds the face and the hands among the patches of skin.
  skin:
    type: track.face_and_hands
    inputs: {tracks: speed, detections: link.people, matches: link, image: colour, mask: clean}
  # Uses whatever is visible: the whole box, some of its sides, or nothing.
  correct: {type: track.pursuit_correct, inputs: {tracks: skin, detections: link.people, matches: link}}
  # A blob must last 0.7 seconds to count as a person, unless it is solid.
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: link.people, matches: link}
    params: {min_score: 0.25, confirm_seconds: 0.7, sure_score: 0.35, keep_seconds: 1}
cuts: is_cut
outputs: {tracks: manage}
