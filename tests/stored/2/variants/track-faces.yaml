version: 2
extends: track-faces
params:
  model: yunet
  look_ahead: null
  looks: 8
nodes:
  is_cut: {type: image.cuts, inputs: {image: image}}
  in_doubt: {type: schedule.doubt, inputs: {tracks: previous(manage)}}
  look: {type: schedule.every, inputs: {sooner: in_doubt}, params: {rate: $looks}}
  large_faces: {type: detect.yunet, inputs: {image: image}, params: {model: $model, min_score: 0.6, short_side: 240}}
  patches: {type: schedule.closer_looks, inputs: {image: image, tracks: previous(manage), hints: previous(merged)}, params: {max_height: 0.11, size: [0.16, 0.16], max_count: 12}}
  on_patches: {type: detect.yunet, inputs: {image: image, regions: patches}, params: {model: $model, min_score: 0.6, short_side: 720, max_zoom: 1.5}}
  in_view: {type: detect.merge, inputs: {detections: on_patches, more: large_faces}, params: {max_overlap: 0.3}}
  search: {type: schedule.every, params: {rate: 1}}
  small_faces: {type: detect.yunet, inputs: {image: image}, params: {model: $model, min_score: 0.6, short_side: 720, max_zoom: 1.5}}
  merged: {type: detect.merge, inputs: {detections: in_view, more: small_faces}, params: {max_overlap: 0.3}}
  detections: {type: detect.histograms, inputs: {detections: merged, image: image}, params: {below: 1}}
  predict: {type: track.kalman_predict, inputs: {tracks: previous(manage)}, params: {acceleration: 2, growth: 0.3, initial_speed: 2, steady_seconds: 0.5}}
  nearness: {type: associate.overlap, inputs: {tracks: predict, detections: detections}, params: {min_overlap: 0.2, buffer: 1}}
  preference: {type: associate.prefer, inputs: {costs: nearness, tracks: predict, detections: detections}, params: {tentative: 0}}
  matches: {type: associate.assign, inputs: {costs: preference}, params: {max_cost: 0.8}}
  correct: {type: track.kalman_correct, inputs: {tracks: predict, detections: detections, matches: matches}, params: {position_error: 0.03, size_error: 0.05, doubt: 3}}
  manage: {type: manage.hits, inputs: {tracks: correct, detections: detections, matches: matches}, params: {min_score: 0.8, max_overlap: 0.3, confirm_hits: 2, confirm_seconds: 0.2, confirm_first: true, sure_score: 0.8, show_seconds: 0.1, show_share: 0.3, keep_seconds: 4}}
  join: {type: refine.join, inputs: {tracks: manage}, params: {look_ahead: $look_ahead, share: 0.4, max_gap_seconds: 4, hold_back: 150, reach: 2, drift: 0.3, steady: false, confirmed_only: true, max_colour_distance: 0.65}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {look_ahead: $look_ahead, share: 0.1, min_seconds: 0.3}}
  smooth: {type: refine.smooth, inputs: {tracks: confirm}, params: {look_ahead: $look_ahead, share: 0.12, position_seconds: 0.05, size_seconds: 0.5}}
  fill: {type: refine.fill_gaps, inputs: {tracks: smooth}, params: {look_ahead: $look_ahead, share: 0.38, max_gap_seconds: 4, hold_back: 150, max_way: 2, max_share: 0.8, max_hidden: 0.3}}
