description: Match by position, size, colour and class, and by a re-identification model if given one.
inputs: {tracks: Tracks, detections: Detections, image: Image}
params:
  reid: null          # an .onnx file such as OSNet
  motion_model: null  # from `visiongraph train motion`, in place of ours
stages:
  Cost: [likeness, colours, learned, same_class]
  Re-identify: [embedded, recognised]
  Match the sure detections: [sure_pairs, sure_matches]
  Match the weak ones: [weak_pairs, matches]
nodes:
  likeness:
    type: associate.affinity
    inputs: {tracks: tracks, detections: detections}
    params: {position: 0.35, size: 0.45, colour: 6, min_affinity: 0.015}
  # The colours alone still tell an object that is far from where it was expected.
  colours:
    type: associate.affinity
    inputs: {tracks: tracks, detections: detections}
    params: {position: 1000, size: 1000, colour: 6, min_affinity: 0}
  # The learned matcher has the more say, the less steadily things move.
  learned:
    type: associate.learned
    inputs: {tracks: tracks, detections: detections, costs: likeness, appearance: colours}
    params: {motion_model: $motion_model, weight: 0.85, lively_weight: 0.4}
  # A track prefers its own class, but takes another where nothing else fits.
  same_class:
    type: associate.same_class
    inputs: {costs: learned, tracks: tracks, detections: detections}
    params: {penalty: 0.2}
  # With `reid`, its model embeds the detections whose match is in doubt.
  embedded:
    type: detect.embed
    inputs: {detections: detections, image: image, tracks: tracks, costs: same_class}
    params: {model: $reid, min_score: 0.45}
  recognised: {type: associate.recognise, inputs: {costs: same_class, tracks: tracks, detections: embedded}}
  # Sure detections go first, and may revive a lost track.
  sure_pairs:
    type: associate.only
    inputs: {costs: recognised, tracks: tracks, detections: detections}
    params: {min_score: 0.45}
  sure_matches: {type: associate.assign, inputs: {costs: sure_pairs}}
  # A weak detection may only continue a track that is in view, and must be very like it.
  weak_pairs:
    type: associate.only
    inputs: {costs: same_class, tracks: tracks, detections: detections}
    params: {min_score: 0.25, status: [tentative, confirmed]}
  matches: {type: associate.assign, inputs: {costs: weak_pairs, earlier: sure_matches}, params: {max_cost: 0.6}}
outputs: {matches: matches, costs: same_class, detections: embedded}
