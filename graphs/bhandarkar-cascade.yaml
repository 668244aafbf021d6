description: bhandarkar with faces found by a cascade, since colour alone also finds hands and wood.
extends: bhandarkar
params: {short_side: 480, model: skin}
stages:
  Validation: [refine]
nodes:
  small: {params: {max_zoom: 1}}
  # The cascade replaces the skin regions. Profiles need more agreeing windows than frontal faces.
  detector/detect:
    type: detect.cascade
    inputs: {image: small}
    params: {model: frontalface_alt2, profile: profileface, profile_neighbours: 4}
  # The faces that were found show what the light does to skin, so the table need not adapt.
  detector/balance: {inputs: {faces: detect}, params: {strength: 1}}
  detector/skin:    {type: segment.skin_table, inputs: {image: balance}, params: {model: $model}}
  adapted: null
  # The cascade finds whole faces and little else, so one pass matches them, and any may shrink a track.
  matcher: {type: parts/overlap-matcher}
  matcher/overlap: {params: {buffer: 0.2, min_overlap: 0.15}}
  motion/propose:  {params: {growth: 0.006, shrink_score: -.inf, stretch: true}}
  motion/weigh:    {params: {threshold: 0}}
  # The cascade's scores are no probabilities, so hits confirm a track instead.
  manage:
    params: {min_score: 0, min_probability: 0.35, return_probability: 0, confirm_probability: 0.35, max_undetected_seconds: 3}
  head:   null
  # With hindsight, mend broken tracks, drop brief ones and fill the gaps.
  refine: {type: parts/refine, inputs: {tracks: manage}}
  refine/join:    {params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  refine/confirm: {params: {min_seconds: 0}}
  refine/smooth:  null
  refine/fill:    {params: {max_way: 2}}
outputs: {tracks: refine}
