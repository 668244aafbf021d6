"""Pictures that wait for hindsight come back exactly, and few of them are in memory."""

import os
import pickle
import random
import time
import weakref
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pytest

import visiongraph
from tests.support import write_video
from visiongraph import Frame, Image, InputError, Mask, Node, NodeError, Param
from visiongraph.inputs.second_reading import SecondReader
from visiongraph.media.footage import open_footage
from visiongraph.runtime import spill, waiting
from visiongraph.runtime.threads import frames_that_fit
from visiongraph.runtime.waiting import Awaited, Waiting

FRAMES = 60
seen: list[weakref.ref] = []
alive: list[int] = []


def watched(image):
    seen.append(weakref.ref(image.pixels))
    alive.append(len({id(pixels) for pixels in (one() for one in seen) if pixels is not None}))
    return image


class Late(Node):
    """Passes on its input, in bursts."""

    hold_back: int = Param(20)

    def start(self):
        self.held = []

    def process(self, image: Image) -> Iterator[Image]:
        self.held.append(image)
        if len(self.held) > self.hold_back:
            yield from self.flush()

    def flush(self):
        held, self.held = self.held, []
        yield from held


class Sizes(Node):
    hold_back = 1

    def process(self, image: Image) -> Iterator[int]:
        yield image.size[0]

    def flush(self):
        return ()


def invert(image: Image, after: Image | None = None) -> Image:
    return watched(image.with_pixels(~watched(image).pixels))


def slow(image: Image) -> bytes:
    time.sleep(0.001)
    return watched(image).pixels.tobytes()


def fail(image: Image, frame: Frame) -> Image:
    if frame.index == 30:
        raise ValueError("no")
    return image


def graph(nodes, outputs):
    document = {"inputs": {"image": "Image"}, "nodes": nodes, "outputs": outputs}
    return visiongraph.load(document, nodes=[Late, Sizes, invert, slow, fail])


def node(kind, image, **further):
    params = {"hold_back": further.pop("hold_back")} if "hold_back" in further else {}
    return {"type": kind, "inputs": {"image": image, **further}, "params": params}


@pytest.fixture
def video(here, monkeypatch):
    monkeypatch.setattr(waiting, "MOST_BYTES", 0)
    seen.clear()
    alive.clear()
    return write_video("v.mp4", range(10, 10 + 4 * FRAMES, 4))


def pixels_of(video):
    return [sample.value.pixels for sample in open_footage(video).samples(range(FRAMES))]


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("is_file", [True, False])
def test_a_burst_brings_back_few_pictures_and_a_file_needs_no_disk(
    video, monkeypatch, workers, is_file
):
    expected, opened, start = pixels_of(video), [], SecondReader.__init__
    monkeypatch.setattr(SecondReader, "__init__", lambda *a: opened.append(start(*a)))
    if is_file:
        monkeypatch.delattr(spill, "TemporaryFile")
    nodes = {
        "late": node("Late", "image", hold_back=FRAMES),
        "inverse": node("invert", "image", after="late"),
        "bytes": node("slow", "inverse"),
    }
    run = graph(nodes, {"bytes": "bytes", "inverse": "inverse"})
    results = run.run(video if is_file else iter(expected), workers=workers)
    assert [result["bytes"] for result in results] == [(~p).tobytes() for p in expected]
    assert max(alive) <= 8 * workers
    assert len(opened) == is_file


def test_a_picture_that_a_node_only_passes_on_is_not_fetched(video, monkeypatch):
    monkeypatch.delattr(SecondReader, "at")
    nodes = {"late": node("Late", "image"), "later": node("Late", "late")}
    nodes["size"] = node("Sizes", "later")
    assert [result["size"] for result in graph(nodes, {"size": "size"}).run(video)] == [64] * FRAMES


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs_give_each_frame_its_own_picture(video, monkeypatch, seed):
    chance, nodes, inverted = random.Random(seed), {}, {"image": False}
    monkeypatch.setattr(waiting, "MOST_BYTES", chance.choice([0, 5 * 64 * 48 * 3]))
    for name in "abcdefg":
        source, other = chance.choices(list(inverted), k=2)
        if chance.random() < 0.5:
            nodes[name] = node("Late", source, hold_back=chance.choice([0, 1, 7, 25, 99]))
        else:
            nodes[name] = node("invert", source, after=chance.choice([other, f"previous({other})"]))
        inverted[name] = inverted[source] ^ (nodes[name]["type"] == "invert")
    frames = slice(chance.choice([0, 9]), None, chance.choice([1, 2]))
    run = graph(nodes, {name: name for name in nodes})
    results = list(run.run(video, workers=1 + seed % 4, frames=frames))
    for result, pixels in zip(results, pixels_of(video)[frames], strict=True):
        for name in nodes:
            assert type(result[name]) is not Awaited
            assert np.array_equal(result[name].pixels, ~pixels if inverted[name] else pixels)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_frames_before_a_failure_are_finished(video, workers):
    nodes = {"late": node("Late", "image", hold_back=FRAMES), "out": node("fail", "late")}
    results = []
    with pytest.raises(NodeError, match="30"):
        results.extend(graph(nodes, {"out": "out"}).run(video, workers=workers))
    assert len(results) == 30


def test_an_awaited_image_is_like_any_other():
    pixels = np.random.default_rng(0).integers(0, 255, (6, 8, 3), np.uint8)
    image = Image(pixels, (0.5, 0.5), "hsv")
    awaited = Awaited(Waiting().hold(Frame(0, 0, 1), image, 1))
    for same in (awaited, replace(awaited), pickle.loads(pickle.dumps(awaited))):
        assert (same.size, same.scale, same.space) == ((8, 6), (0.5, 0.5), "hsv")
        assert np.array_equal(np.asarray(same), pixels)
    part = awaited.with_pixels(awaited.pixels[2:, 4:])
    assert part.to_input(np.array([[0, 0, 4, 4]])).tolist() == [[8, 4, 16, 12]]
    assert repr(awaited) == repr(image)


def test_the_temporary_file_loses_nothing_and_its_room_is_reused():
    store, held = spill.Spill(), deque(maxlen=3)
    for n in range(50):
        pixels = np.random.default_rng(n).integers(0, 255, (4, 5), np.uint8)
        held.append((pixels, store.put(Image(pixels, (2, 2), covered=Mask(pixels > 99)))))
        for given, take in held:
            back = take()
            assert (back.scale, back.space) == ((2, 2), "grey")
            assert np.array_equal(back.pixels, given)
            assert np.array_equal(back.covered.pixels, given > 99)
    assert store._file.seek(0, os.SEEK_END) <= 5 * 2 * 20


def test_a_frame_from_the_temporary_file_has_the_same_small_grey(data):
    footage = open_footage(str(data / "faces/David/video.mp4"))
    one, other = (next(footage.samples(range(1))).value for _ in range(2))
    back = spill.Spill().put(one)()
    assert np.array_equal(back.small_grey((80, 60)).pixels, other.small_grey((80, 60)).pixels)


def test_a_repeated_picture_waits_once():
    store, image = Waiting(), Image(np.zeros((2, 2), np.uint8))
    assert len({store.hold(Frame(n, n, 1), image, 1) for n in range(5)}) == 1


def test_a_temporary_folder_that_takes_nothing_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(InputError, match=r"gone: .* Set TMPDIR"):
        spill.Spill().put(Image(np.zeros((2, 2), np.uint8)))


def test_fewer_large_frames_are_in_flight():
    sizes = None, (1280, 720), (3840, 2160)
    assert [frames_that_fit(16, 4, size) for size in sizes] == [16, 16, 5]
