"""Small nodes and file helpers that several test modules use."""

from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import av
import cv2
import numpy as np
import pytest
from hypothesis import strategies as st

from visiongraph import Node, Param, Tracks, as_node, geometry
from visiongraph.labels import read_tracks
from visiongraph.media.footage import open_footage
from visiongraph.media.video_out import VideoWriter

ROOT = Path(__file__).parents[1]


def before_release(*values):
    """A case of a parametrized test that only `make release-check` runs."""
    return pytest.param(*values, marks=pytest.mark.release)


@as_node
def add(x: int, y: int | None = None, plus: int = Param(0, ge=0, le=1000)) -> int:
    return x + (y or 0) + plus


class Delay(Node):
    """Gives each frame its own value, but late."""

    hold_back: int = Param(2, ge=0)

    def start(self):
        self.waiting = deque()

    def process(self, x: int) -> Iterator[int]:
        self.waiting.append(x)
        if len(self.waiting) > self.hold_back:
            yield self.waiting.popleft()

    def flush(self):
        yield from self.waiting


def chain(*types, kind="int"):
    """The text of a graph that passes input `x` through nodes n0, n1, ... to output `y`."""
    names = ["x", *(f"n{number}" for number in range(len(types)))]
    nodes = [f"n{i}: {{type: {name}, inputs: {{x: {names[i]}}}}}" for i, name in enumerate(types)]
    return f"inputs: {{x: {kind}}}\nnodes: {{{', '.join(nodes)}}}\noutputs: {{y: {names[-1]}}}\n"


def ys(results):
    return [result["y"] for result in results]


def write_video(path, levels, *, milliseconds=None, size=(64, 48), rotation=0):
    """A video of grey frames, each with a white square in its top left corner."""
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream("libx264", 10, {"qp": "1", "g": "10"})
        stream.codec_context.width, stream.codec_context.height = size
        stream.time_base = stream.codec_context.time_base = Fraction(1, 1000)
        if rotation:
            stream.set_display_rotation(rotation)
        for index, level in enumerate(levels):
            pixels = np.full((size[1], size[0], 3), level, np.uint8)
            pixels[:8, :8] = 255
            frame = av.VideoFrame.from_ndarray(
                cv2.cvtColor(pixels, cv2.COLOR_BGR2YUV_I420), "yuv420p"
            )
            frame.pts = milliseconds[index] if milliseconds else 100 * index
            frame.time_base = Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def read_video(path):
    with av.open(f"file:{path}") as container:
        return [frame.to_ndarray(format="bgr24") for frame in container.decode(video=0)]


def svg_texts(svg):
    return [e.text for e in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def box_arrays(most=5, extent=20):
    """A strategy for N x 4 arrays of boxes on whole pixels, some without area."""
    corner, side = st.integers(0, extent), st.integers(0, extent // 2)
    box = st.builds(lambda x, y, w, h: (x, y, x + w, y + h), corner, corner, side, side)
    return st.lists(box, max_size=most).map(lambda rows: np.array(rows, float).reshape(-1, 4))


def panned(shift):
    """A 480x360 view of a textured wall, from a camera that has turned right by some pixels."""
    blotches = np.random.default_rng(0).integers(0, 256, (30, 50, 3), np.uint8)
    return cv2.resize(blotches, (600, 360), interpolation=cv2.INTER_CUBIC)[
        :, shift : shift + 480
    ].copy()


def first_frames(folder, count):
    """Inputs for a detector, and the truth, for the first frames of a sequence."""
    truth = read_tracks(folder / "gt/gt.txt")
    samples = list(open_footage(str(folder)).samples(range(count)))
    return [{"image": sample.value} for sample in samples], [
        truth.get(s.index, Tracks.empty()) for s in samples
    ]


def recall(truth, found):
    overlaps = (geometry.iou(t.boxes, f.boxes) for t, f in zip(truth, found, strict=True))
    return np.concatenate([(overlap >= 0.5).any(axis=1) for overlap in overlaps]).mean()


def copying_graph():
    """A graph file that writes its input as `video.mp4`."""
    Path("copy.yaml").write_text("inputs: {image: Image}\nnodes: {}\noutputs: {video: image}")
    return "copy.yaml"


def film(path, frames, fps=10):
    writer = VideoWriter(Path(path), fps)
    for number, frame in enumerate(frames):
        writer.write(frame, number / fps)
    writer.close()
    return path
