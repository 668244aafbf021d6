version: 2
extends: parts/refine
params:
nodes:
  join: {type: refine.join, inputs: {tracks: tracks}}
  confirm: {type: refine.confirm, inputs: {tracks: join}}
  smooth: {type: refine.smooth, inputs: {tracks: confirm}}
  fill: {type: refine.fill_gaps, inputs: {tracks: smooth}}
