description: The joint particle filter (Bhandarkar and Luo 2009), with its own skin and edges.
extends: parts/genetic-filter
inputs: {odds: null, lines: null}
stages:
  Find edges and skin: [lines, skin]
nodes:
  skin:    {type: segment.skin_table, inputs: {image: image}}
  lines:   {type: image.line_segments, inputs: {image: image}}
  propose: {inputs: {segments: null}}
  weigh:   {inputs: {odds: skin.odds}}
