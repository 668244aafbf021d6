description: Tracks upright people at once, and needs no download.
if_no_tracks: This graph misses people who sit, stand still, are near or are cut off by the edge. The graph `track-people` finds them.
inputs: {image: Image}
params:
  short_side: 576  # the largest working size, at which a search finds people of 54 pixels
  model: null      # from `visiongraph train edgelets`, in place of ours
nodes:
  small:  {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  tiny:   {type: image.resize, inputs: {image: small}, params: {short_side: 144}}
  grey:   {type: image.colour, inputs: {image: small}, params: {space: grey}}
  moving: {type: segment.background, inputs: {image: tiny}}
  clean:  {type: segment.morphology, inputs: {mask: moving}, params: {open_radius: 0, close_y: 1}}
  blobs:  {type: detect.blobs, inputs: {mask: clean}, params: {min_area: 25, split: 0.7}}
  camera: {type: motion.camera, inputs: {image: tiny}, params: {corners: 25}}
  search:
    type: detect.edgelets
    inputs: {image: grey}
    params: {model: $model, parts: [full_body], every: 10, scale_step: 1.25, min_score: 0.3}

  predict:
    type: track.kalman_predict
    inputs: {tracks: previous(model), camera: camera}
    params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}
  tiles: {type: image.tiles, inputs: {image: grey, tracks: predict, more: blobs}, params: {min_size: 0.1, room: [0.9, 1.4]}}
  close:
    type: detect.edgelets
    inputs: {image: tiles}
    params: {model: $model, parts: [full_body], max_size: 0.85}
  found: {type: detect.untile, inputs: {detections: close, layout: tiles.layout, more: search}, params: {max_overlap: 0.33}}
  whole: {type: detect.drop_fragments, inputs: {detections: found}, params: {reach: 0, min_score: 0.8}}
  fuse:  {type: fuse.evidence, inputs: {detections: whole, mask: clean}, params: {min_score: 0.1}}
  people: {type: detect.part_colours, inputs: {detections: fuse, image: small}}

  affinity: {type: associate.affinity, inputs: {tracks: predict, detections: people}, params: {colour: 2, min_affinity: 0.25}}
  sure:
    type: associate.only
    inputs: {costs: affinity, tracks: predict, detections: people}
    params: {min_score: 0.45}
  first: {type: associate.assign, inputs: {costs: sure}}
  shown:
    type: associate.only
    inputs: {costs: affinity, tracks: predict, detections: people}
    params: {status: [tentative, confirmed]}
  match: {type: associate.assign, inputs: {costs: shown, earlier: first}}
  correct:
    type: track.kalman_correct
    inputs: {tracks: predict, detections: people, matches: match}
    params: {position_error: 0.03, size_error: 0.12, doubt: 3}
  manage:
    type: manage.hits
    inputs: {tracks: correct, detections: people, matches: match}
    params:
      min_score: 0.4
      max_overlap: 0.4
      confirm_hits: 2
      confirm_seconds: 0.1
      show_seconds: 0.1
      show_hidden_seconds: 1
      show_share: 0.3
      keep_seconds: 3
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}}
  tight: {type: refine.scale, inputs: {tracks: model}, params: {width: 0.95, height: 0.97}}
outputs: {tracks: tight}
