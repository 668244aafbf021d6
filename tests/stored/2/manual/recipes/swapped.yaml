# swapped.yaml
extends: karlsson-faces
nodes:
  skin:   {type: segment.skin_table}      # Bhandarkar's skin model, or Girondel's segment.skin_box
  detect: {type: parts/wavelet-detector}  # Verma's detector
