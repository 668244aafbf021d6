description: Tracks upright people at once, and needs no download.
group: no download
if_no_tracks: This graph misses people who are small, or who sit or bend with their faces turned away. The graph `track-people` finds them.
inputs: {image: Image}
params:
  short_side: 576  # the largest working size, at which a search finds people of 54 pixels
  model: null      # from `visiongraph train edgelets`, in place of ours
  detector: parts/near-people  # or another, such as parts/yolo-detector
stages:
  Prepare: [is_cut, tiny, grey, small]
  Find what moves: [moving, blobs, clean]
  Predict: [camera, predict]
  Search for people: [search, head_search, tiles, close, found]
  Check their parts: [second_look, from_parts, whole, detector, fuse, people]
  Match them to tracks: [affinity, sure, first, shown, match]
  Update the tracks: [correct, manage, model]
  Fit the boxes: [tight, in_picture]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  # The picture at the sizes that the later nodes work on. Motion needs little detail.
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  tiny:   {type: image.resize, inputs: {image: small}, params: {short_side: 144}}
  grey:   {type: image.colour, inputs: {image: small}, params: {space: grey}}

  # What moves says where to look for new people, and casts doubt on detections where nothing does.
  moving: {type: segment.background, inputs: {image: tiny}}
  clean:  {type: segment.morphology, inputs: {mask: moving}, params: {open_radius: 0, close_y: 1}}
  # People side by side are split where their outline thins to 0.7 of its height.
  blobs:  {type: detect.blobs, inputs: {mask: clean}, params: {min_area: 25, split: 0.7}}
  # A few corners are enough to tell how the camera moved.
  camera: {type: motion.camera, inputs: {image: tiny}, params: {corners: 25}}

  # Searching the whole picture is slow, so it is done on every tenth frame, in coarse steps.
  search:
    type: detect.edgelets
    inputs: {image: grey}
    params: {model: $model, parts: [full_body], every: 10, scale_step: 1.25, min_score: 0.15, near: true}
  # Heads give away those whose bodies are hidden, or do not fit the picture.
  head_search:
    type: detect.edgelets
    inputs: {image: grey}
    params: {parts: [head_shoulders], every: 10, scale_step: 1.25, min_score: 0.15, near: true}

  # Where each track is expected now. These speeds are those of walkers, in heights a second.
  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(model), camera: camera}
    params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}
  # On every frame, the detector looks closely at the surroundings of each track and each blob.
  tiles: {type: image.tiles, inputs: {image: grey, tracks: predict, more: blobs}, params: {min_size: 0.1, room: [0.9, 1.4]}}
  # On a tile, the person fills at most 0.85 of the height.
  close:
    type: detect.edgelets
    inputs: {image: tiles}
    params: {model: $model, parts: [full_body], max_size: 0.85}
  # Back to the picture, together with what the search found.
  found: {type: detect.untile, inputs: {detections: close, layout: tiles.layout, more: search}, params: {max_overlap: 0.33}}
  # A small network judges the head, torso and legs of each of those, and of each track.
  second_look:
    type: detect.verify_parts
    inputs: {responses: found, image: grey, more: head_search, tracks: predict}
    params: {all_parts: true, weight: 0.6, max_overlap: 0.4}
  # Chooses the people who explain those parts best, allowing for who hides whom and for the edge.
  from_parts:
    type: fuse.parts
    inputs: {responses: second_look}
    params:
      part_weight: 0.25    # one network judges all four parts, so they are far from independent
      cut_off_weight: 0.8  # but at the picture's edge they are all that there is
      min_head_score: 0.6
      min_lone_score: 0.5
      max_lone_cover: 0.5
  # A small box inside a sure one is a limb, not a person.
  whole: {type: detect.drop_fragments, inputs: {detections: from_parts.with_parts}, params: {reach: 0, min_score: 0.9}}
  # Someone who is too near to show a body is known by the face.
  # Any other detector can take this node's place, and the search above then does not run.
  detector: {type: $detector, optional_inputs: {image: small, bodies: whole}}
  # A detection scores less where nothing moves.
  fuse:  {type: fuse.evidence, inputs: {detections: detector, mask: clean}, params: {min_score: 0.1, doubt: 1.5}}
  # The colours of the head, torso and legs tell neighbours apart.
  people: {type: detect.part_colours, inputs: {detections: fuse, image: small}}

  # How alike each track and each detection are, in position, size and colour.
  affinity: {type: associate.affinity, inputs: {tracks: predict, detections: people}, params: {colour: 2, min_affinity: 0.25}}
  # Sure detections are matched first, and may revive a lost track.
  sure:
    type: associate.only
    inputs: {costs: affinity, tracks: predict, detections: people}
    params: {min_score: 0.45}
  first: {type: associate.assign, inputs: {costs: sure}}
  # The weak ones that are left may only continue a track that is in view, and must fit it closely.
  shown:
    type: associate.only
    inputs: {costs: affinity, tracks: predict, detections: people}
    params: {status: [tentative, confirmed]}
  match: {type: associate.assign, inputs: {costs: shown, earlier: first}, params: {max_cost: 0.4}}

  # The detector's centres are more exact than its sizes, and a weak detection moves a track less.
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: people, matches: match}
    params: {position_error: 0.03, size_error: 0.12, doubt: 3}
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: people, matches: match}
    params:
      min_score: 0.8          # to start a track
      max_overlap: 0.3        # a second box on a tracked person starts none
      confirm_hits: 2
      confirm_seconds: 0.1
      show_seconds: 0.1       # an unseen person is soon no longer reported,
      show_hidden_seconds: 1  # unless someone else stands in front,
      show_share: 0.3         # and a young track sooner still
      keep_seconds: 3         # but it is remembered for this long
      min_inside: 0.1         # most of a near person is outside the picture
  # Each track remembers its colours, for the next frame's `affinity`.
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}}
  # The detector's boxes are a little larger than the person.
  tight: {type: refine.scale, inputs: {tracks: model}, params: {width: 0.95, height: 0.97}}
  # Boxes end at the picture's edge.
  in_picture: {type: refine.clip, inputs: {tracks: tight}}
cuts: is_cut
outputs: {tracks: in_picture}
