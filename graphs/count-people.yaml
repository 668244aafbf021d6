description: Counts people across lines and in zones, and needs no download.
group: no download
if_no_tracks: The default tracker misses people who sit, stand still, are near or are cut off by the edge, so try --set tracker=track-people.
extends: count
params: {tracker: people}
nodes:
  lines: {params: {doubtful_clearance: 0}}
  zones: {params: {doubtful_clearance: 0}}
  write: {params: {unnamed_class: person}}
