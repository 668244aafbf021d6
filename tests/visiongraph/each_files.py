"""A user's files with `each`, for the tests of the tools."""

from pathlib import Path

GRAPH = """\
extends: motion
imports: [mine.py]
nodes:
  shade: {type: level, inputs: {image: image}, each: {of: tracker, seconds: 1, keep: best}}
outputs: {tracks: shade}
"""
_PART = """\
imports: [mine.py]
inputs: {image: Image}
nodes:
  inner: {type: level, inputs: {image: image}}
outputs: {value: inner}
"""
_NODES = """\
from visiongraph import Detections, Image, Node, as_node

class Worried(Node):
    def process(self, image: Image) -> int:
        self.warn("too dark")
        return 0

@as_node
def level(image: Image, add: int = 0) -> int:
    with open("calls", "a") as calls:
        calls.write(".")
    return int(image.pixels.mean()) + add

@as_node
def word(image: Image) -> str:
    return "light" if image.pixels.mean() > 100 else "dark"

@as_node
def nothing(image: Image) -> Detections:
    return Detections.empty()
"""


def write_files():
    for name, text in (("g.yaml", GRAPH), ("part.yaml", _PART), ("mine.py", _NODES)):
        Path(name).write_text(text)
