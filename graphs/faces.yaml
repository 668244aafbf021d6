description: Tracks faces, and needs no download. It reads 10 seconds ahead.
group: no download
extends: faces-live
params: {refiner: parts/face-refine}
nodes:
  # The samples have steadied the boxes already.
  refine/smooth: null
  refine/fill:   {params: {max_hidden: 1}}
