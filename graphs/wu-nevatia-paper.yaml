description: wu-nevatia with the published values, and no added node but the working size.
extends: wu-nevatia
nodes:
  is_cut: null
  detector/detect: {params: {scale_step: 1.2, min_score: 0.3}}
  # The paper's joint likelihood, without our use of the responses' scores.
  detector/second_look: null
  detector/combine:
    params:
      beta: 0.5
      part_weight: 1
      min_head_score: 0
      min_lone_score: 0
      max_lone_cover: 1
      cut_off_weight: 0
      use_scores: false
      order: depth
      match_hidden: false
      variance_factor: 1
  detector/whole: null
  matcher/first: {params: {method: greedy}}
  matcher/match: {params: {method: greedy, max_cost: 1}}
  # Mean shift moves the box, but not the Kalman state.
  motion/shift:  {params: {error: null}}
  # The published thresholds. A track that ends is never found again.
  manage:
    params:
      min_score: 0.5
      min_part_score: .inf
      max_overlap: 1
      start_threshold: 0.83
      max_unseen_seconds: 2
      keep_seconds: 0
      min_inside: 0.5
  # Its colours are the mean of all its sightings.
  model:  {params: {memory: 1000000}}
  refine: null
  fitted: null
  clip:   null
