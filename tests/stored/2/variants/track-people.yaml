version: 2
extends: track-people
params:
  model: yolox-nano
  look_ahead: null
  looks: 5
  reid: null
  return_seconds: 3
  device: cpu
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  in_doubt: {type: schedule.doubt, inputs: {tracks: previous(appearance)}}
  look: {type: schedule.every, inputs: {sooner: in_doubt}, params: {rate: $looks}}
  strips: {type: schedule.closer_looks, inputs: {image: image, tracks: previous(appearance), hints: previous(merged)}, params: {min_pixels: 480}}
  in_view: {type: detect.yolo, inputs: {image: image, regions: strips}, params: {model: $model, device: $device, classes: [person], whole: true, max_size: 0.3, max_overlap: 0.55}}
  search: {type: schedule.every, params: {rate: 0.5}}
  squares: {type: image.squares, inputs: {image: image}, params: {min_pixels: 480}}
  in_squares: {type: detect.yolo, inputs: {image: image, regions: squares}, params: {model: $model, device: $device, classes: [person], max_size: 0.5}}
  merged: {type: detect.merge, inputs: {detections: in_view, more: in_squares}, params: {max_overlap: 0.55}}
  detections: {type: detect.part_colours, inputs: {detections: merged, image: image}}
  camera: {type: motion.camera, inputs: {image: image, detections: merged}, params: {short_side: 240, corners: 150}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(appearance), camera: camera}, params: {acceleration: 0.3, growth: 0.2}}
  aligned: {type: track.align, inputs: {tracks: predict, detections: detections, camera: camera}}
  likeness: {type: associate.affinity, inputs: {tracks: aligned, detections: detections}, params: {position: 0.35, size: 0.45, colour: 6, min_affinity: 0.04}}
  embedded: {type: detect.embed, inputs: {detections: detections, image: image, tracks: aligned, costs: likeness}, params: {model: $reid, device: $device, min_score: 0.45}}
  recognised: {type: associate.recognise, inputs: {costs: likeness, tracks: aligned, detections: embedded}}
  sure_pairs: {type: associate.only, inputs: {costs: recognised, tracks: aligned, detections: detections}, params: {min_score: 0.45}}
  sure_matches: {type: associate.assign, inputs: {costs: sure_pairs}}
  weak_pairs: {type: associate.only, inputs: {costs: likeness, tracks: aligned, detections: detections}, params: {min_score: 0.25, status: [tentative, confirmed]}}
  matches: {type: associate.assign, inputs: {costs: weak_pairs, earlier: sure_matches}, params: {max_cost: 0.6}}
  correct: {type: track.kalman_correct, inputs: {tracks: aligned, detections: detections, matches: matches}, params: {position_error: 0.025, size_error: 0.04, doubt: 3, adapt: 0.15, lean: 0.6}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: detections, matches: matches}, params: {min_score: 0.6, max_overlap: 0.3, confirm_hits: 1, confirm_seconds: 0.2, confirm_first: true, sure_score: 0.8, show_seconds: 0.05, keep_seconds: 3}}
  remembered: {type: track.embedding_model, inputs: {tracks: manage, detections: embedded}}
  appearance: {type: track.part_model, inputs: {tracks: remembered, detections: detections, image: image}}
  join: {type: refine.join, inputs: {tracks: appearance}, params: {look_ahead: $look_ahead, share: 0.53, max_gap_seconds: 3, return_seconds: $return_seconds}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {look_ahead: $look_ahead, share: 0.16, min_seconds: 0.3}}
  smooth: {type: refine.smooth, inputs: {tracks: confirm}, params: {look_ahead: $look_ahead, share: 0.08, position_seconds: 0.12, size_seconds: 0.2}}
  fill: {type: refine.fill_gaps, inputs: {tracks: smooth}, params: {look_ahead: $look_ahead, share: 0.23, max_share: 0.4}}
