description: The edgelet parts of Wu and Nevatia 2007, sought around tracks and blobs, and now and then everywhere.
inputs: {image: Image, tracks: Tracks, blobs: optional(Detections)}
params: {model: null}  # from `visiongraph train edgelets`, in place of ours
stages:
  Search everywhere: [grey, search, head_search]
  Search closely: [camera, predict, tiles, close, found]
  Check the parts: [second_look]
nodes:
  grey: {type: image.colour, inputs: {image: image}, params: {space: grey}}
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
  # Where each track is expected now, if it walks on.
  camera: {type: motion.camera, inputs: {image: image}, params: {short_side: 144, corners: 25}}
  predict:
    type: track.kalman_predict
    inputs: {tracks: tracks, camera: camera}
    params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}
  # On every frame, the surroundings of each track and each blob are searched closely.
  tiles: {type: image.tiles, inputs: {image: grey, tracks: predict, more: blobs}, params: {min_size: 0.1, room: [0.9, 1.4]}}
  # On a tile, the person fills at most 0.85 of the height.
  close: {type: detect.edgelets, inputs: {image: tiles}, params: {model: $model, parts: [full_body], max_size: 0.85}}
  found: {type: detect.untile, inputs: {detections: close, layout: tiles.layout, more: search}, params: {max_overlap: 0.33}}
  # A small network judges the head, torso and legs of each of those, and of each track.
  second_look:
    type: detect.verify_parts
    inputs: {responses: found, image: grey, more: head_search, tracks: predict}
    params: {all_parts: true, weight: 0.6, max_overlap: 0.4}
outputs: {responses: second_look}
