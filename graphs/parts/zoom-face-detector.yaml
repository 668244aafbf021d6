description: Faces, by a small neural model that zooms in on the small ones.
inputs: {image: Image, tracks: optional(Tracks)}
params: {model: yunet, as_probabilities: false}
stages:
  Find large faces: [large_faces]
  Follow small ones: [patches, on_patches, in_view]
  Search for new ones: [search, small_faces, merged]
nodes:
  # A small copy of the picture shows the faces of a tenth of its height or more.
  large_faces:
    type: detect.yunet
    inputs: {image: image}
    params: {model: $model, calibrated: $as_probabilities, min_score: 0.6, short_side: 240}
  # Smaller ones are followed on enlarged patches.
  patches:
    type: schedule.closer_looks
    inputs: {image: image, tracks: tracks, hints: previous(merged)}
    params: {max_height: 0.11, size: [0.16, 0.16], max_count: 12}
  on_patches:
    type: detect.yunet
    inputs: {image: image, regions: patches}
    params: {model: $model, calibrated: $as_probabilities, min_score: 0.6, short_side: 720, max_zoom: 1.5}
  in_view: {type: detect.merge, inputs: {detections: [on_patches, large_faces]}, params: {max_overlap: 0.3}}
  # Now and then, all of the picture is searched for new small ones.
  search: {type: schedule.every, params: {rate: 1}}
  small_faces:
    type: detect.yunet
    inputs: {image: image}
    params: {model: $model, calibrated: $as_probabilities, min_score: 0.6, short_side: 720, max_zoom: 1.5}
    when: search
  merged: {type: detect.merge, inputs: {detections: [in_view, small_faces]}, params: {max_overlap: 0.3}}
outputs: {detections: merged}
