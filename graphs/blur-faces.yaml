description: Writes the video with the tracked faces covered. It can miss a face.
group: start here
if_no_tracks: Nothing was covered. The default tracker misses faces that are small, tilted or turned, so try --set tracker=track-faces.
inputs: {image: Image}
params:
  tracker: faces  # any graph that turns `image` into tracks
  style: blur     # or mosaic, or black
stages:
  Track faces: [tracker]
  Cover them: [cover]
nodes:
  tracker: {type: $tracker, inputs: {image: image}}
  # Covers each face a little before and after it is tracked, too.
  cover:   {type: image.cover, inputs: {tracks: tracker, image: image}, params: {style: $style}}
outputs: {tracks: tracker, video: cover}
