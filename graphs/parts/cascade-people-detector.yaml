description: People in front of a fixed camera, by our Haar cascade where the picture has changed.
extends: karlsson-people
# Everything after the detector is dropped.
nodes: {detect: {params: {calibrated: true}},
        near: null, match: null, propose: null, weigh: null, manage: null, model: null, join: null,
        confirm: null, smooth: null, fill: null, doubles: null, short: null, summary: null}
outputs: {tracks: null, detections: fuse, mask: change}
