description: Tracks for covering. Every detection is in one, and each lasts longer than it is seen.
inputs:
  detections: Detections
  people: optional(Tracks)
  image: optional(Image)
  faint: optional(Detections)
  leaning: optional(Detections)
  further: optional(Tracks)
  turn: optional(Any)
params: {look_ahead: null}
stages:
  Add hidden heads: [back, all, heads]
  Match: [is_cut, overlap, match]
  Update the tracks: [follow, manage]
  Extend them: [extend]
  Tell the faces apart: [identify]
nodes:
  # Further tracks come from the upright picture, and are covered whole.
  back: {type: refine.turn_back, inputs: {tracks: further, turn: turn}}
  all: {type: fuse.union, inputs: {detections: detections, tracks: back}, params: {min_overlap: 1}}
  # Someone whose face is turned away or hidden gets a box on the head.
  heads: {type: fuse.heads, inputs: {faces: all, people: people, leaning: leaning, turn: turn}}
  # No id goes on across a cut, so leaving one face clear does not uncover the next shot's.
  is_cut: {type: image.cuts, inputs: {image: image}}
  overlap:
    type: associate.overlap
    inputs: {tracks: previous(manage), detections: heads}
    params: {min_overlap: 0.25, buffer: 0.3}
  match: {type: associate.assign, inputs: {costs: overlap}}
  # A filter would lag behind a head that moves fast, so a track is simply put on its detection.
  follow: {type: track.follow, inputs: {tracks: previous(manage), detections: heads, matches: match}}
  # One detection is enough for a track.
  manage:
    type: manage.hits
    inputs: {tracks: follow, detections: heads, matches: match}
    params: {confirm_hits: 1, confirm_seconds: 0, keep_seconds: 2, min_inside: 0}
  # Bridges the gaps, and reaches a little before the first sighting and after the last.
  extend: {type: refine.extend, inputs: {tracks: manage}, params: {look_ahead: $look_ahead}}
  # A track goes on from one face to another in the same place, but an id must not.
  identify:
    type: refine.identify_faces
    inputs: {tracks: extend, faces: detections, faint: faint, image: image}
    params: {look_ahead: $look_ahead}
cuts: is_cut
outputs: {tracks: identify, is_cut: is_cut}
