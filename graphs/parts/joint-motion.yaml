description: The joint particle filter (Bhandarkar and Luo 2009), with its own skin and edges.
extends: parts/genetic-filter
inputs: {odds: null, lines: null}
stages:
  Find edges and skin: [lines, skin]
nodes:
  skin:    {type: segment.skin_table, inputs: {image: image}}
  lines:   {type: image.line_segments, inputs: {image: image}}
  propose: {inputs: {segments: null}, params: {motion: 0.01}}
  # Not all that is detected has skin or a face's outline.
  weigh:   {inputs: {odds: skin.odds}, params: {trust_detections: true}}
