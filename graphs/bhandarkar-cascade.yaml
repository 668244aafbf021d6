description: bhandarkar with faces found by a cascade, since colour alone also finds hands and wood.
extends: bhandarkar
params: {short_side: 480}
nodes:
  small:   {params: {max_zoom: 1}}
  # The cascade replaces the skin regions. Profiles need more agreeing windows than frontal faces.
  detect:
    type: detect.cascade
    inputs: {odds: null, tracks: null, image: small}
    params: {model: frontalface_alt2, profile: profileface, profile_neighbours: 4}
  # The faces that were found show what the light does to skin.
  balance: {inputs: {faces: detect}}
  # Matching comes before the particles move, so that detections can guide some of them.
  near:    {inputs: {tracks: previous(manage)}, params: {buffer: 0.2}}
  propose: {inputs: {detections: detect, matches: match}}
  # The cascade's scores are no probabilities, so hits confirm a track instead.
  manage:
    params:
      min_score: 0
      min_probability: 0.35
      confirm_probability: 0.35
      confirm_hits: 4
      max_undetected_seconds: 3
      keep_seconds: 3
  # With hindsight, mend broken tracks, drop brief ones and fill the gaps.
  join:    {type: refine.join, inputs: {tracks: manage}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0}}
  fill:    {type: refine.fill_gaps, inputs: {tracks: confirm}, params: {max_way: 2}}
outputs: {tracks: fill}
