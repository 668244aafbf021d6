inputs: {image: Image}
params: {width: 200}  # The real width of what a photo shows, here in millimetres.
nodes:
  smooth:  {type: image.blur, inputs: {image: image}}
  dark:    {type: segment.threshold, inputs: {image: smooth}, params: {method: otsu, dark: true}}
  objects: {type: detect.contours, inputs: {mask: dark}, params: {picture_width: $width}}
outputs: {objects: objects}
