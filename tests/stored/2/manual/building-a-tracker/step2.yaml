# step2.yaml
extends: ./step1.yaml
nodes:
  # Gives each pair of a track and a detection a cost, which is low if their boxes overlap well.
  overlap: {type: associate.overlap, inputs: {tracks: previous(manage), detections: found}}
  # Chooses the pairs with the lowest total cost.
  match:   {type: associate.assign, inputs: {costs: overlap}}
  # Moves each matched track onto its detection.
  update:  {type: track.follow, inputs: {tracks: previous(manage), detections: found, matches: match}}
  # Starts a track for each detection that is left over, and ends those that stay unseen.
  manage:  {type: manage.hits, inputs: {tracks: update, detections: found, matches: match}}
outputs: {tracks: manage, detections: null}
