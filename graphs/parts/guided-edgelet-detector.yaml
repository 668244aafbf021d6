description: Upright people by their edges (Wu and Nevatia 2007), sought mainly around the tracks.
inputs: {image: Image, tracks: Tracks}
stages:
  Search for parts: [foreground, blobs, responses]
  Combine them: [from_parts, whole]
  Add near people: [near]
nodes:
  # What moves says where to search for new people.
  foreground: {type: parts/foreground, inputs: {image: image}}
  # People side by side are split where their outline thins to 0.7 of its height.
  blobs: {type: detect.blobs, inputs: {mask: foreground}, params: {min_area: 25, split: 0.7}}
  responses: {type: parts/part-search, inputs: {image: image, tracks: tracks, blobs: blobs}}
  # Chooses the people who explain those parts best, allowing for who hides whom and for the edge.
  from_parts:
    type: fuse.parts
    inputs: {responses: responses}
    params:
      part_weight: 0.25    # one network judges all four parts, so they are far from independent
      cut_off_weight: 0.8  # but at the picture's edge they are all that there is
      min_head_score: 0.6
      min_lone_score: 0.5
      max_lone_cover: 0.5
  # A small box inside a sure one is a limb, not a person.
  whole: {type: detect.drop_fragments, inputs: {detections: from_parts.with_parts}, params: {reach: 0, min_score: 0.9}}
  # Someone who is too near to show a body is known by the face.
  near: {type: parts/near-people, inputs: {image: image, bodies: whole}}
outputs: {detections: near}
