description: Faces by cascade, skin and particle filter (Karlsson et al. 2008).
group: papers
inputs: {image: Image}
params:
  short_side: 480     # the largest working size, at which the smallest face is 20 pixels
  key_pictures: true  # false writes no picture of anyone
stages:
  Prepare: [is_cut, small]
  Object detection: [detect]
  Low-level segmentation: [balance, skin]
  Evidence fusion: [fuse]
  Data association: [near, match]
  Particle filter: [weigh, propose]  # `draw --run` shows the last one
  Track management: [manage, model]
  Post-processing: [join, confirm, doubles, short, summary]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut: {type: image.cuts, inputs: {image: image}}
  small: {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  # Profiles need more agreeing windows than frontal faces.
  detect:
    type: detect.cascade
    inputs: {image: small}
    params: {model: frontalface_alt2, profile: profileface, profile_neighbours: 4}
  # The skin model expects white light. The faces that were found show what the light does.
  balance: {type: image.white_balance, inputs: {image: small, faces: detect}}
  skin:    {type: segment.skin_ellipse, inputs: {image: balance}}
  # Keeps a detection only if enough of its box is skin.
  fuse:    {type: fuse.coverage, inputs: {detections: detect, mask: skin}}

  # Each track takes the nearest detection within reach.
  near:  {type: associate.proximity, inputs: {tracks: previous(model), detections: fuse}}
  match: {type: associate.assign, inputs: {costs: near}, params: {method: greedy}}
  # Most particles drift from the last frame, and some are drawn around the matched detection.
  propose:
    type: track.particle_propose
    inputs: {tracks: previous(model), detections: fuse, matches: match}
    params: {evidence: true}
  # A particle counts for more the closer its colours are to its track's.
  weigh: {type: track.particle_weigh, inputs: {tracks: propose, image: small}}
  # A track ends when its colours or its shape stop being plausible, not after a fixed time.
  manage:
    type: manage.evidence
    inputs: {tracks: weigh, detections: fuse, matches: match, mask: skin}
    params:
      max_unseen_seconds: .inf
      max_divergence: 0.3
      size_deviations: 3
      max_aspect: 1.5
      trust_detections: true
      keep_seconds: 3
  # Each track's colours follow its detections.
  model: {type: track.colour_model, inputs: {tracks: manage, detections: fuse, image: small}}

  # With hindsight, mend broken tracks and restore their first frames.
  join:    {type: refine.join, inputs: {tracks: model}, params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: join}, params: {min_seconds: 0}}
  # The paper verifies tracks: of two on one face the better stays, and short ones go.
  doubles: {type: refine.drop_doubles, inputs: {tracks: confirm}}
  short:   {type: refine.drop_short, inputs: {tracks: doubles}}
  # Writes a picture of each track, and a plot of their paths.
  summary: {type: analyse.summary, inputs: {tracks: short, image: small}, params: {pictures: $key_pictures}}
cuts: is_cut
outputs: {tracks: short}
