version: 2
extends: wu-nevatia-paper
params:
  short_side: 576
  model: null
  parts: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  detect: {type: detect.edgelets, inputs: {image: small}, params: {model: $model, parts: $parts, near: true, scale_step: 1.2, min_score: 0.3}}
  combine: {type: fuse.parts, inputs: {responses: detect}, params: {model: $model, parts: $parts, beta: 0.5, min_lone_score: 0, max_lone_cover: 1, cut_off_weight: 0, part_weight: 1, min_head_score: 0, use_scores: false, order: depth, match_hidden: false}}
  people: {type: detect.part_colours, inputs: {detections: combine.with_parts, image: small}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(model)}, params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}}
  affinity: {type: associate.affinity, inputs: {tracks: predict, detections: people}}
  sure: {type: associate.only, inputs: {costs: affinity, tracks: predict, detections: people}, params: {min_score: 0.5}}
  first: {type: associate.assign, inputs: {costs: sure}, params: {method: greedy}}
  match: {type: associate.assign, inputs: {costs: affinity, earlier: first}, params: {max_cost: 1, method: greedy}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: people, matches: match}, params: {position_error: 0.03, size_error: 0.08, doubt: 3}}
  shift: {type: track.mean_shift, inputs: {tracks: correct, image: small, matches: match, responses: detect.raw}, params: {error: null}}
  manage: {type: manage.confidence, inputs: {tracks: shift, detections: people, matches: match, costs: affinity}, params: {min_score: 0.5, min_part_score: .inf, max_overlap: 1, start_threshold: 0.83, max_unseen_seconds: 2, keep_seconds: 0, min_inside: 0.5}}
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}, params: {memory: 1000000}}
  backward: {type: refine.backward, inputs: {tracks: model, detections: people, image: small, responses: detect.raw}, params: {predict: $predict.*, affinity: $affinity.*, correct: $correct.*, shift: $shift.*}}
