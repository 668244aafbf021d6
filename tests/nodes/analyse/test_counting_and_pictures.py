import csv
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Image, InputError, Status, Tracks, run_node
from visiongraph_nodes.analyse import Lines, Zones
from visiongraph_nodes.image import Cover


def standing_at(x, y, key=7, **columns):
    return Tracks([[x - 20, y - 100, x + 20, y]], [key], **columns)


def tallies(node, path):
    steps = (standing_at(*step) if isinstance(step, tuple) else step for step in path)
    return run_node(node, [{"tracks": tracks} for tracks in steps], fps=2, size=(400, 300))


def events(node, path):
    return [(n, e.kind, e.seconds) for n, t in enumerate(tallies(node, path)) for e in t.events]


@pytest.mark.parametrize(
    ("line", "path", "expected"),
    [
        (
            [0.5, 0, 0.5, 1],
            [(150, 200), (250, 200), (150, 200)],
            [(1, "rightward"), (2, "leftward")],
        ),
        (
            [200, 300, 200, 0],
            [(x, 200) for x in (150, 202, 198, 203, 197, 250)],
            [(5, "rightward")],
        ),
        ([200, 0, 200, 300], [(x, 200) for x in (150, 203, 150)], []),
        ([0, 150, 400, 170], [(99, 200), (99, 100), (99, 200)], [(1, "upward"), (2, "downward")]),
        ([200, 100, 200, 200], [(150, 250), (250, 250), (250, 150), (150, 150)], [(3, "leftward")]),
        (
            [200, 0, 200, 300],
            [(150, 200), standing_at(0, 0, status=Status.LOST), (250, 200)],
            [(2, "rightward")],
        ),
        ([200, 0, 200, 300], [(150, 200), (250, 200, 8)], []),
    ],
)
def test_crossings(line, path, expected):
    assert [event[:2] for event in events(Lines(lines={"door": line}), path)] == expected


@given(st.lists(st.integers(0, 400), max_size=30))
def test_the_two_directions_differ_by_the_way_from_start_to_end(xs):
    last = tallies(Lines(lines={"a": [200, 0, 200, 300]}), [(x, 99) for x in (0, *xs, 400)])[-1]
    assert last.totals["a"]["rightward"] - last.totals["a"]["leftward"] == 1


@pytest.mark.parametrize(
    "zone", [[100, 100, 200, 250], [[0.25, 0.2], [0.5, 0.2], [0.5, 0.9], [0.25, 0.9]]]
)
def test_a_visit_survives_jitter_and_hiding_and_ends_with_its_track(zone):
    hidden = standing_at(0, 0, status=Status.LOST)
    path = [
        (50, 200),
        (101, 200),
        (98, 200),
        hidden,
        (150, 200),
        (300, 200),
        (150, 200),
        Tracks.empty(),
    ]
    node = Zones(zones={"till": zone})
    assert events(node, path) == [
        (1, "enter", None),
        (5, "leave", 2),
        (6, "enter", None),
        (7, "leave", 0),
    ]
    assert tallies(node, path)[-2].totals["till"] == {
        "inside": 1,
        "entered": 2,
        "most": 1,
        "seconds": 2,
    }


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Lines(lines={"a": [1, 1, 1, 1]}), "two different ends"),
        (lambda: Zones(zones={"a": [[0, 0], [9, 9]]}), "needs an area"),
    ],
)
def test_a_shape_without_extent_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


WRITERS = """
inputs: {image: Image, tracks: Tracks}
nodes:
  lines:
    type: analyse.lines
    inputs: {tracks: tracks}
    params: {lines: {"=door, Süd": [200, 0, 200, 300]}}
  tables: {type: analyse.tables, inputs: {tally: lines}}
  heat:   {type: analyse.heat_map, inputs: {tracks: tracks, image: image}}
  crops:  {type: analyse.crops, inputs: {tracks: tracks, image: image}}
outputs: {lines: lines}
"""


def test_the_writers_write_their_files_once(load):
    def run(**options):
        tracks = [standing_at(x, 200) for x in (100, *[300] * 5)]
        frames = [np.full((300, 400, 3), 40 * n, np.uint8) for n in range(6)]
        return list(load(WRITERS).run(frames, inputs={"tracks": tracks}, fps=2, **options))

    assert run()[-1]["lines"].totals == {"=door, Süd": {"leftward": 0, "rightward": 1}}
    run(folder="out")
    found, totals = (
        list(csv.reader(Path(f"out/count-{name}.csv").read_text("utf-8").splitlines()))
        for name in ("events", "totals")
    )
    assert found[1:] == [["2", "0.5", "1", "'=door, Süd", "rightward", ""]]
    assert [row[1:] for row in totals[1:]] == [["leftward", "0"], ["rightward", "1"]]
    heat = cv2.imread("out/heat-map.png").astype(int)
    assert heat[200, 300, 1] > heat[200, 100, 1] + 50
    assert heat[20, 20].tolist() == [100] * 3
    crops = sorted(Path("out/crops/1").iterdir())
    assert [crop.name for crop in crops] == ["000001.jpg", "000003.jpg", "000005.jpg"]
    assert cv2.imread(str(crops[1])).shape == (120, 48, 3)
    with pytest.raises(InputError, match="exists already"):
        run(folder="out")


@pytest.mark.parametrize("style", ["blur", "mosaic", "black"])
def test_a_cover_has_a_margin_in_space_and_time(style):
    noise = np.random.default_rng(0).integers(0, 256, (100, 200, 3), np.uint8)
    tracks = [Tracks([[50, 20, 100, 70]], [1]) if n == 5 else Tracks.empty() for n in range(10)]
    covered = run_node(
        Cover(style=style, seconds=0.08), [{"image": Image(noise), "tracks": t} for t in tracks]
    )
    changed = [(image.pixels != noise).any(axis=2) for image in covered]
    assert [n for n, mask in enumerate(changed) if mask.any()] == [3, 4, 5, 6, 7]
    assert cv2.boundingRect(changed[3].view(np.uint8)) == (40, 10, 70, 70)
    assert covered[5].pixels[10:80, 40:110].std() < 8
