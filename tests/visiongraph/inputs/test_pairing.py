"""A further input goes with the main one by time, or by number where it has no time."""

import random
from pathlib import Path

import cv2
import pytest

from tests.support import read_video
from tests.visiongraph.media.test_real_files import cells_of, pattern, video
from visiongraph import InputError
from visiongraph.inputs.feed import Feed
from visiongraph.runtime import waiting
from visiongraph.storage.cache.keys import input_keys

BOTH = "inputs: {x: Image, z: Image}\nnodes: {}\noutputs: {y: z}"
LABELLED = "inputs: {x: Detections, a: Image, z: Image}\nnodes: {}\noutputs: {a: a, y: z}"


def number(pixels):
    """Each conversion of colours rounds down a little."""
    return round((cells_of(pixels)[1, 1].mean() + 3) / 8)


def at_rate(rate, count, suffix="mp4"):
    return video(f"{rate}-{count}.{suffix}", rate=rate, count=count)


def folder(name, count, rate=None):
    pictures = Path(name, "img1" if rate else "")
    pictures.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        cv2.imwrite(str(pictures / f"{index}.png"), pattern(index))
    if rate:
        Path(name, "seqinfo.ini").write_text(f"[Sequence]\nframeRate={rate}\n")
    return name


def labels(count):
    Path("det.txt").write_text("".join(f"{n + 1},-1,1,1,9,9,1\n" for n in range(count)))
    return "det.txt"


@pytest.fixture
def paired(load):
    """The numbers of the further input's frames that the run gets."""
    graph = load(BOTH)
    return lambda main, further, **options: [
        number(r["y"].pixels) for r in graph.run(main, inputs={"z": further}, **options)
    ]


def test_other_rates(paired):
    slow, fast = at_rate(10, 10), at_rate(30, 30, "avi")
    assert paired(slow, fast) == list(range(0, 30, 3))
    assert paired(fast, slow) == [n // 3 for n in range(30)]
    assert paired(slow, fast, frames=slice(4, 9, 2)) == [12, 18, 24]
    assert paired(fast, slow, frames=slice(-4, None)) == [8, 9, 9, 9]
    # Its timestamps are rounded to milliseconds.
    assert paired(fast, at_rate(30, 30, "mkv")) == list(range(30))


@pytest.mark.parametrize("seed", range(4))
def test_variable_rates_give_the_frame_that_is_on_the_screen(paired, seed):
    chance = random.Random(seed)
    main, further = ([0, *sorted(chance.sample(range(10, 990, 10), 20)), 1000] for _ in "ab")
    got = paired(video("a.mkv", stamps=main, count=22), video("b.mp4", stamps=further, count=22))
    assert got == [sum(stamp <= time for stamp in further) - 1 for time in main]


def test_a_given_rate_is_the_main_inputs_and_that_of_its_twin(paired):
    slow, fast = at_rate(10, 10), at_rate(30, 30)
    assert paired(slow, fast, fps=15) == list(range(0, 20, 2))
    assert paired(slow, at_rate(10, 12), fps=15) == list(range(10))
    assert paired(folder("shots", 5), fast, fps=10) == [0, 3, 6, 9, 12]


def test_inputs_without_a_time_go_by_number(paired):
    uneven = video("v.mkv", stamps=[0, 50, 400, 450, 900], count=5)
    frames, shots = [pattern(n) for n in range(5)], folder("shots", 5)
    for timeless in (frames, shots):
        assert paired(timeless, uneven) == paired(uneven, timeless) == [0, 1, 2, 3, 4]
    assert paired(at_rate(10, 3), folder("sequence", 9, rate=30)) == [0, 3, 6]


def test_labels_count_the_frames_of_their_footage_and_take_its_times(load):
    uneven = video("v.mkv", stamps=[0, 100, 400, 500, 900], count=5)
    run = load(LABELLED).run(labels(5), inputs={"a": uneven, "z": at_rate(30, 30)})
    got = [(r.frame.time, number(r["a"].pixels), number(r["y"].pixels)) for r in run]
    assert got == [(0, 0, 0), (0.1, 1, 3), (0.4, 2, 12), (0.5, 3, 15), (0.9, 4, 27)]
    run = load(LABELLED).run(labels(5), inputs={"a": uneven, "z": uneven}, fps=3)
    assert [(number(r["a"].pixels), number(r["y"].pixels)) for r in run] == [
        (n, n) for n in range(5)
    ]


def test_a_shorter_input_is_refused_where_it_ends(paired):
    with pytest.raises(InputError, match=r"input 'z' .* ends before .* 0\.50 s.*--frames :6"):
        paired(at_rate(10, 10), at_rate(30, 15))
    assert paired("10-10.mp4", "30-15.mp4", frames=slice(6)) == [0, 3, 6, 9, 12, 14]
    with pytest.raises(InputError, match="ends before"):
        paired("10-10.mp4", at_rate(10, 9))


def test_a_recording_of_another_rate_goes_by_time(paired, cli):
    Path("copy.yaml").write_text("inputs: {x: Image}\nnodes: {}\noutputs: {y: x}")
    assert cli("run", "copy.yaml", at_rate(10, 4), "--tap", "x", "--out", "a").exit_code == 0
    assert paired(at_rate(30, 9), "a/tap-x.vgr") == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    assert paired("10-4.mp4", "a/tap-x.vgr", fps=30) == [0, 1, 2, 3]


def test_a_picture_that_is_read_again_is_paired_again(cli, monkeypatch):
    monkeypatch.setattr(waiting, "MOST_BYTES", 0)
    late = "{cover: {type: image.cover, inputs: {tracks: found, image: z}}, found: %s}"
    nodes = late % "{type: motion, inputs: {image: z}}"
    Path("g.yaml").write_text(
        f"inputs: {{x: Mask, z: Image}}\nnodes: {nodes}\noutputs: {{y: z, covered: cover}}"
    )
    done = cli("run", "g.yaml", at_rate(10, 10), "--input", f"z={at_rate(30, 30)}", "--out", "o")
    assert done.exit_code == 0, done.output
    assert list(map(number, read_video("o/overlay.mp4"))) == list(range(0, 30, 3))


def test_the_cache_knows_what_the_pairing_depends_on(load):
    def keys(text, main, **further):
        return input_keys(Feed(load(text)._graph.inputs, main, further))

    main = at_rate(10, 3)
    first, same, faster = (keys(BOTH, main, z=folder("s", 9, rate)) for rate in (20, 20, 30))
    assert first == same
    assert first["x"] == faster["x"]
    assert first["z"] != faster["z"]
    even, uneven = (
        keys(LABELLED, labels(3), a=video("v.mkv", stamps=stamps, count=5), z=main)
        for stamps in ([0, 100, 200, 300, 400], [0, 100, 150, 300, 400])
    )
    assert even[None] != uneven[None]
