# now-and-then.yaml
inputs: {image: Image}
nodes:
  look:    {type: schedule.every, params: {rate: 5}}
  found:   {type: parts/motion-detector, inputs: {image: image}, when: look}
  tracker: {type: parts/kalman-tracker, inputs: {detections: found}}
outputs: {tracks: tracker}
