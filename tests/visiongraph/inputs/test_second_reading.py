from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from tests.support import read_video, write_video
from visiongraph import Frame, Image, InputError
from visiongraph.inputs.second_reading import SecondReader
from visiongraph.media.footage import open_footage
from visiongraph.node.ports import Port
from visiongraph.runtime import waiting

LATE = """
inputs: {image: Image}
nodes:
  tracker: {type: motion, inputs: {image: image}}
  late: {type: parts/refine, inputs: {tracks: tracker}}
outputs: {tracks: late}
"""


@pytest.mark.parametrize("options", ["--workers 1", "--workers 2 --frames 5:45:3"])
def test_the_overlay_is_the_same_when_the_file_is_read_twice(cli, sequence, monkeypatch, options):
    Path("late.yaml").write_text(LATE)
    cli("run", "late.yaml", sequence, "--out", "held", *options.split())
    monkeypatch.setattr(waiting, "MOST_BYTES", 0)
    cli("run", "late.yaml", sequence, "--out", "twice", *options.split())
    assert np.array_equal(read_video("held/overlay.mp4"), read_video("twice/overlay.mp4"))


def test_a_second_reading_repeats_no_warning(cli, monkeypatch):
    monkeypatch.setattr(waiting, "MOST_BYTES", 0)
    Path("late.yaml").write_text(LATE)
    whole = Path(write_video("v.flv", range(0, 250, 5))).read_bytes()
    Path("cut.flv").write_bytes(whole[: len(whole) * 2 // 3])
    assert cli("run", "late.yaml", "cut.flv").stderr.count("is damaged") == 1


@pytest.mark.parametrize(("frames", "size"), [(2, (64, 48)), (5, (32, 24))])
def test_a_file_that_has_changed_meanwhile_is_an_error(here, frames, size):
    video = open_footage(write_video("v.mp4", [50] * 5))
    write_video("v.mp4", [50] * frames)
    with (
        closing(SecondReader(video, Port("image", Image), range(5), 0)) as reader,
        pytest.raises(InputError, match="has changed during the run"),
    ):
        reader.at(Frame(4, 0.4, 0.1), size, (1.0, 1.0))
