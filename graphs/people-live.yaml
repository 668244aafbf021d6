description: Tracks upright people at once, and needs no download.
group: no download
if_no_tracks: This graph misses people who are small, or who sit or bend with their faces turned away. The graph `track-people` finds them.
inputs: {image: Image}
params:
  detector: parts/guided-edgelet-detector
  tracker: parts/body-tracker
  refiner: null
  short_side: 576  # the largest working size, at which a search finds people of 54 pixels
  as_probabilities: true  # `fuse` needs them, and the zoom detectors give raw scores otherwise
  model: null      # from `visiongraph train edgelets`, in place of ours
stages:
  Prepare: [is_cut, small]
  Find what moves: [foreground]
  Detect: [detector, fuse]
  Track: [tracker]
  Refine with hindsight: [refine]
  Fit the boxes: [tight, in_picture]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:     {type: image.cuts, inputs: {image: image}}
  small:      {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1.5}}
  foreground: {type: parts/foreground, inputs: {image: small}}
  detector:   {type: $detector, inputs: {image: small}}
  # The default detector shares this graph's mask of what moves.
  detector/foreground: null
  detector/blobs: {inputs: {mask: foreground}}
  # A detection scores less where nothing moves.
  fuse:       {type: fuse.evidence, inputs: {detections: detector, mask: foreground}, params: {min_score: 0.1, doubt: 1.5}}
  tracker:    {type: $tracker, inputs: {detections: fuse, image: small}}
  refine:     {type: $refiner, inputs: {tracks: tracker}}
  # The detector's boxes are a little larger than the person.
  tight:      {type: refine.scale, inputs: {tracks: refine}, params: {width: 0.95, height: 0.97}}
  in_picture: {type: refine.clip, inputs: {tracks: tight}}
cuts: is_cut
outputs: {tracks: in_picture}
