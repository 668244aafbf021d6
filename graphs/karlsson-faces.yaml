description: Faces by cascade, skin and particle filter (Karlsson et al. 2008).
group: papers
inputs: {image: Image}
params:
  short_side: 480     # the largest working size, at which the smallest face is 20 pixels
  key_pictures: true  # false writes no picture of anyone
stages:
  Prepare: [is_cut, small]
  Object detection: [detector/detect]
  Low-level segmentation: [detector/balance, detector/skin]
  Evidence fusion: [detector/fuse]
  Data association: [matcher]
  Particle filter: [motion/weigh, motion/propose]  # `draw --run` shows the last one
  Track management: [manage, model]
  Post-processing: [refine, doubles, short, summary]
nodes:
  # At a cut, the tracks end and what was learned of the scene is forgotten.
  is_cut:   {type: image.cuts, inputs: {image: image}}
  small:    {type: image.resize, inputs: {image: image}, params: {short_side: $short_side, max_zoom: 1}}
  detector: {type: parts/skin-cascade-detector, inputs: {image: small}}
  detector/small:  null
  detector/detect: {params: {calibrated: false}}
  matcher: {type: parts/nearest-matcher, inputs: {tracks: previous(model), detections: detector}}
  motion:
    type: parts/particle-motion
    inputs: {tracks: previous(model), detections: detector, matches: matcher, image: small}
  # The colours are learned after the manager instead, so a new track has them from its first frame.
  motion/colours: null
  motion/propose: {inputs: {tracks: motion/tracks}}
  # A track ends when its colours or its shape stop being plausible, not after a fixed time.
  manage:
    type: manage.evidence
    inputs: {tracks: motion, detections: detector, matches: matcher, mask: detector.mask}
    params:
      max_unseen_seconds: .inf
      max_divergence: 0.3
      size_deviations: 3
      max_aspect: 1.5
      trust_detections: true
      keep_seconds: 3
  # Each track's colours follow its detections.
  model: {type: track.colour_model, inputs: {tracks: manage, detections: detector, image: small}}
  # With hindsight, mend broken tracks and restore their first frames.
  refine: {type: parts/refine, inputs: {tracks: model}}
  refine/join:    {params: {max_gap_seconds: 3, reach: 1, drift: 1}}
  refine/confirm: {params: {min_seconds: 0}}
  refine/smooth:  null
  refine/fill:    null
  # The paper verifies tracks: of two on one face the better stays, and short ones go.
  doubles: {type: refine.drop_doubles, inputs: {tracks: refine}}
  short:   {type: refine.drop_short, inputs: {tracks: doubles}}
  # Writes a picture of each track, and a plot of their paths.
  summary: {type: analyse.summary, inputs: {tracks: short, image: small}, params: {pictures: $key_pictures}}
cuts: is_cut
outputs: {tracks: short}
