import gc
import time
import weakref
from pathlib import Path

import numpy as np
import pytest

from tests.support import read_video, write_video
from visiongraph import Frame, Image, InputError
from visiongraph.inputs import held_pictures
from visiongraph.inputs.held_pictures import HeldPictures
from visiongraph.media.footage import open_footage
from visiongraph.media.source import Values
from visiongraph.runs.recorder import Recorder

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
    monkeypatch.setattr(held_pictures, "MOST_BYTES", 0)
    cli("run", "late.yaml", sequence, "--out", "twice", *options.split())
    assert np.array_equal(read_video("held/overlay.mp4"), read_video("twice/overlay.mp4"))


def test_a_second_reading_repeats_no_warning(cli, monkeypatch):
    monkeypatch.setattr(held_pictures, "MOST_BYTES", 0)
    Path("late.yaml").write_text(LATE)
    whole = Path(write_video("v.flv", range(0, 250, 5))).read_bytes()
    Path("cut.flv").write_bytes(whole[: len(whole) * 2 // 3])
    assert cli("run", "late.yaml", "cut.flv").stderr.count("is damaged") == 1


@pytest.mark.parametrize("is_file", [True, False])
def test_pictures_past_the_limit_are_let_go_and_come_back(here, monkeypatch, is_file):
    monkeypatch.setattr(held_pictures, "MOST_BYTES", 3 * 64 * 48 * 3)
    video = open_footage(write_video("v.mp4", range(20, 220, 20)))
    pictures, alive, held = HeldPictures(video if is_file else Values([]), range(99), 1), [], []
    for sample in video.samples(range(10)):
        alive.append(weakref.ref(sample.value.pixels))
        held += pictures.hold(Image(sample.value.pixels, (0.5, 0.5)))
    del sample
    gc.collect()
    assert [picture() is not None for picture in alive] == [True] * 3 + [False] * 7
    back = [pictures.take(Frame(index, index, 1), ticket) for index, ticket in enumerate(held)]
    pictures.close()
    assert {image.scale for image in back} == {(0.5, 0.5)}
    errors = np.array([image.pixels for image in back], int) - read_video("v.mp4")
    assert abs(errors).max() <= (0 if is_file else 8)


def test_a_file_that_got_shorter_meanwhile_is_an_error(here, monkeypatch):
    monkeypatch.setattr(held_pictures, "MOST_BYTES", 0)
    video = open_footage(write_video("v.mp4", [50] * 5))
    pictures = HeldPictures(video, range(5), 0)
    held = [pictures.hold(sample.value)[0] for sample in video.samples(range(5))]
    write_video("v.mp4", [50] * 2)
    with pytest.raises(InputError, match="has changed during the run"):
        pictures.take(Frame(4, 0.4, 0.1), held[4])


def test_a_burst_of_late_results_does_not_bring_all_pictures_back_at_once(
    cli, sequence, monkeypatch
):
    take, write, waiting = HeldPictures.take, Recorder.write, [0]

    def taking(*arguments):
        waiting.append(waiting[-1] + 1)
        return take(*arguments)

    def writing(*arguments):
        time.sleep(0.005)
        waiting.append(waiting[-1] - 1)
        return write(*arguments)

    monkeypatch.setattr(HeldPictures, "take", taking)
    monkeypatch.setattr(Recorder, "write", writing)
    Path("late.yaml").write_text(LATE)
    assert cli("run", "late.yaml", sequence, "--workers", 2).exit_code == 0
    assert 1 <= max(waiting) <= 4
