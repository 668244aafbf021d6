description: Tracks upright people, and needs no download. It reads 9 seconds ahead.
group: no download
extends: people-live
params: {refiner: parts/refine}
nodes:
  # Withholds weak tracks, and those that never move unless they are sure, such as posters.
  refine/confirm: {params: {seconds: 2, min_confidence: 0.45, still_confidence: 0.8}}
  # The detector's sizes jitter more than its centres, so they are smoothed for longer.
  refine/smooth:  {params: {size_seconds: 1}}
  # Fills gaps of up to two seconds, and keeps what the manager shows after the last sighting.
  refine/fill:    {params: {max_gap_seconds: 2, keep_ends: true}}
