description: As `redact`, with no download. It misses more faces.
group: no download
if_no_tracks: NOTHING WAS COVERED. This graph misses faces that are small, tilted or turned, so try the graph `redact`.
inputs: {image: Image}
params:
  tracker: faces     # any graph that turns `image` into tracks
  style: blur        # or mosaic, or black
  keep: []           # ids from an earlier run to leave clear, such as the speaker's
  boxes: []          # more to cover, as [x1, y1, x2, y2]
  show_faces: false  # true puts an uncovered picture of each face into the report
stages:
  Track faces: [tracker]
  Search every frame: [search_copy, face_map, face_peaks, face_windows]
  Track people: [people_for_heads]
  Track all that may be a face: [all_found, to_cover]
  Cover it: [cover]
  List what to check: [to_check]
nodes:
  tracker: {type: $tracker, inputs: {image: image}, optional_params: {key_pictures: $show_faces}}
  # A tracker may skip frames and wait for proof, so two detectors also search every frame.
  search_copy:
    type: image.resize
    inputs: {image: image}
    params: {short_side: 360, photo_side: 1080, max_zoom: 1.25}
  face_map: {type: detect.wavelets, inputs: {image: search_copy}}
  face_peaks: {type: detect.maxima, inputs: {probabilities: face_map}, params: {min_probability: 0.7}}
  face_windows:
    type: detect.cascade
    inputs: {image: search_copy}
    params: {profile: profileface, profile_neighbours: 5, scale_step: 1.15}
  # Their heads are covered where no face is seen.
  people_for_heads: {type: people-live, inputs: {image: image}}
  all_found:
    type: fuse.union
    inputs: {detections: face_peaks, more: face_windows, tracks: tracker}
    optional_inputs: {further: tracker.detections}
  to_cover:
    type: parts/tracks-to-cover
    inputs: {detections: all_found, people: people_for_heads, image: image}
    # These detectors err more often than a neural one, so only their best tracks are extended far.
    params: {extend.sure_score: 0.97, extend.weak_seconds: 0.08}
  cover:
    type: image.cover
    inputs: {tracks: to_cover, image: image}
    params: {style: $style, keep: $keep, boxes: $boxes, cells: 3, seconds: 0.04}
  to_check:
    type: analyse.review
    inputs: {tracks: to_cover, image: image, is_cut: to_cover.is_cut}
    params: {keep: $keep, show_faces: $show_faces}
outputs: {tracks: to_cover, video: cover}
