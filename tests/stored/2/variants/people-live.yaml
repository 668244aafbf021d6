version: 2
extends: people-live
params:
  short_side: 576
  model: null
  detector: parts/near-people
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  tiny: {type: image.resize, inputs: {image: small}, params: {short_side: 144}}
  grey: {type: image.colour, inputs: {image: small}, params: {space: grey}}
  moving: {type: segment.background, inputs: {image: tiny}}
  clean: {type: segment.morphology, inputs: {mask: moving}, params: {open_radius: 0, close_y: 1}}
  blobs: {type: detect.blobs, inputs: {mask: clean}, params: {min_area: 25, split: 0.7}}
  camera: {type: motion.camera, inputs: {image: tiny}, params: {corners: 25}}
  search: {type: detect.edgelets, inputs: {image: grey}, params: {model: $model, parts: [full_body], every: 10, scale_step: 1.25, min_score: 0.15, near: true}}
  head_search: {type: detect.edgelets, inputs: {image: grey}, params: {parts: [head_shoulders], every: 10, scale_step: 1.25, min_score: 0.15, near: true}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(model), camera: camera}, params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}}
  tiles: {type: image.tiles, inputs: {image: grey, tracks: predict, more: blobs}, params: {min_size: 0.1, room: [0.9, 1.4]}}
  close: {type: detect.edgelets, inputs: {image: tiles}, params: {model: $model, parts: [full_body], max_size: 0.85}}
  found: {type: detect.untile, inputs: {detections: close, layout: tiles.layout, more: search}, params: {max_overlap: 0.33}}
  second_look: {type: detect.verify_parts, inputs: {responses: found, image: grey, more: head_search, tracks: predict}, params: {all_parts: true, weight: 0.6, max_overlap: 0.4}}
  from_parts: {type: fuse.parts, inputs: {responses: second_look}, params: {part_weight: 0.25, cut_off_weight: 0.8, min_head_score: 0.6, min_lone_score: 0.5, max_lone_cover: 0.5}}
  whole: {type: detect.drop_fragments, inputs: {detections: from_parts.with_parts}, params: {reach: 0, min_score: 0.9}}
  detector: {type: $detector}
  fuse: {type: fuse.evidence, inputs: {detections: detector, mask: clean}, params: {min_score: 0.1, doubt: 1.5}}
  people: {type: detect.part_colours, inputs: {detections: fuse, image: small}}
  affinity: {type: associate.affinity, inputs: {tracks: predict, detections: people}, params: {colour: 2, min_affinity: 0.25}}
  sure: {type: associate.only, inputs: {costs: affinity, tracks: predict, detections: people}, params: {min_score: 0.45}}
  first: {type: associate.assign, inputs: {costs: sure}}
  shown: {type: associate.only, inputs: {costs: affinity, tracks: predict, detections: people}, params: {status: [tentative, confirmed]}}
  match: {type: associate.assign, inputs: {costs: shown, earlier: first}, params: {max_cost: 0.4}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: people, matches: match}, params: {position_error: 0.03, size_error: 0.12, doubt: 3}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: people, matches: match}, params: {min_score: 0.8, max_overlap: 0.3, confirm_hits: 2, confirm_seconds: 0.1, show_seconds: 0.1, show_hidden_seconds: 1, show_share: 0.3, keep_seconds: 3, min_inside: 0.1}}
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}}
  tight: {type: refine.scale, inputs: {tracks: model}, params: {width: 0.95, height: 0.97}}
  in_picture: {type: refine.clip, inputs: {tracks: tight}}
