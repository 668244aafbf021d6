version: 2
extends: wu-nevatia
params:
  short_side: 576
  model: null
  parts: null
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  detect: {type: detect.edgelets, inputs: {image: small}, params: {model: $model, parts: $parts, near: true}}
  second_look: {type: detect.verify_parts, inputs: {responses: detect, image: small}}
  combine: {type: fuse.parts, inputs: {responses: second_look}, params: {model: $model, parts: $parts, beta: 0, min_lone_score: 0.2, max_lone_cover: 0.35, cut_off_weight: 0.8}}
  whole: {type: detect.drop_fragments, inputs: {detections: combine.with_parts}, params: {reach: 0, min_score: 0.9}}
  people: {type: detect.part_colours, inputs: {detections: whole, image: small}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(model)}, params: {acceleration: 0.3, growth: 0.1, initial_speed: 1}}
  affinity: {type: associate.affinity, inputs: {tracks: predict, detections: people}}
  sure: {type: associate.only, inputs: {costs: affinity, tracks: predict, detections: people}, params: {min_score: 0.5}}
  first: {type: associate.assign, inputs: {costs: sure}}
  match: {type: associate.assign, inputs: {costs: affinity, earlier: first}, params: {max_cost: 0.4}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: people, matches: match}, params: {position_error: 0.03, size_error: 0.08, doubt: 3}}
  shift: {type: track.mean_shift, inputs: {tracks: correct, image: small, matches: match, responses: detect.raw}}
  manage: {type: manage.confidence, inputs: {tracks: shift, detections: people, matches: match, costs: affinity}, params: {min_score: 0.75, min_part_score: 0.42, max_overlap: 0.4, start_threshold: 0.6, max_unseen_seconds: 1, keep_seconds: 4, min_inside: 0.2}}
  model: {type: track.part_model, inputs: {tracks: manage, detections: people, image: small}}
  backward: {type: refine.backward, inputs: {tracks: model, detections: people, image: small, responses: detect.raw}, params: {predict: $predict.*, affinity: $affinity.*, correct: $correct.*, shift: $shift.*}}
  refine: {type: parts/refine, inputs: {tracks: backward}, params: {confirm.min_confidence: 0.45, smooth.size_seconds: 1, fill.max_gap_seconds: 3}}
  fitted: {type: refine.scale, inputs: {tracks: refine}, params: {width: 0.94, height: 0.98}}
  clip: {type: refine.clip, inputs: {tracks: fitted}}
