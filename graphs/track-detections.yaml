description: Our best online tracker for your detections.
group: start here
extends: parts/tracker
inputs: {image: optional(Image)}
params:
  min_score: 82%                    # to start a track: a share of what a clear object scores, or a plain number
  keep_seconds: 2                   # for how long an unseen track is remembered
  features: detect.relative_scores  # learns what a clear object scores, so the scale does not matter
  matcher: parts/distance-matcher
  appearance: null
stages:
  Describe the detections: [is_cut]
nodes:
  # With footage, tracks end at a cut, and follow a moving camera.
  is_cut: {type: image.cuts, inputs: {image: image}}
  # A learned matcher has the more say, the less steadily things move.
  matcher/learned:
    type: associate.learned
    inputs: {tracks: matcher/tracks, detections: matcher/detections, costs: prefer}
    params: {motion_model: $motion_model}
  matcher/first: {inputs: {costs: learned}}
  # Only a detection that could start a track may be matched far away.
  matcher/sure: {params: {min_score: $min_score}}
  manage:
    params:
      confirm_hits: 2
      confirm_seconds: 0
      sure_score: .inf
      show_seconds: 0.1       # an unseen object is soon no longer reported,
      show_hidden_seconds: 1  # unless another is in front of it,
      show_share: 1           # and never for longer than it has been seen
      min_survival: 0.8       # where new tracks seldom prove false, they are reported at once
cuts: is_cut
