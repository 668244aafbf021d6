description: Condensation (Verma et al. 2003) on tracks that the optical flow has carried.
extends: parts/condensation-motion
inputs: {image: Image}
stages:
  Follow the flow: [tiny, flow, carry]
nodes:
  chances: {params: {spread: 0.25}}
  # The flow carries each track between searches, and for half a second after it is lost.
  tiny: {type: image.resize, inputs: {image: image}, params: {short_side: 300, max_zoom: 1}}
  flow:
    type: motion.elastic_flow
    inputs: {image: tiny, before: previous(tiny), tracks: tracks}
    params: {max_unseen_seconds: 0.5, stiffness: 300}
  carry: {type: track.carry, inputs: {tracks: tracks, flow: flow}}
  # The flow has done most of the moving, so fewer samples do.
  condense: {inputs: {tracks: carry}, params: {count: 100, growth: 0.35}}
outputs: {predicted: carry}
