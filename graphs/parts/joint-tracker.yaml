description: Follow any detections with the joint particle filter on flow, skin and outline.
extends: parts/flow-tracker
stages:
  Find edges and skin: [lines, skin]
nodes:
  # The particles are weighed by skin colour and by lines along the outline.
  skin:    {type: segment.skin_table, inputs: {image: image}}
  lines:   {type: image.line_segments, inputs: {image: image}}
  # Matching comes before the particles move, so that detections can guide some of them.
  overlap: {inputs: {tracks: previous(manage)}}
  predict: {type: track.joint_propose, inputs: {detections: detections, matches: match}, params: {motion: 0.01}}
  correct: {type: track.joint_weigh, inputs: {odds: skin.odds, segments: lines}, params: {trust_detections: true}}
