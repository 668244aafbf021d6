from xml.etree import ElementTree

import cv2
import numpy as np
import pytest

from tests.support import svg_texts
from visiongraph import Frame, Image, InputError, Status, Tracks, run_node
from visiongraph.draw.chart import Axis, Chart, Line, svg
from visiongraph_nodes.analyse import Summary
from visiongraph_nodes.analyse.pictures import trajectories


def sighting(level, box=(20, 20, 60, 60), **columns):
    image = Image(np.full((50, 100, 3), level, np.uint8), (0.5, 0.5))
    return {"image": image, "tracks": Tracks([box], [columns.pop("id", 9)], **columns)}


def test_each_view_of_each_track_gets_its_surest_picture(here):
    frames = [
        sighting(10, view="frontal", id=4, status=Status.TENTATIVE),
        sighting(20, view="frontal", confidence=0.5),
        sighting(40, view="frontal", confidence=0.9),
        sighting(60, view="frontal", confidence=0.7),
        sighting(80, view="frontal", seen=False),
        sighting(100, view="../left", confidence=0.1),
        sighting(120, (-20, 0, 20, 40), id=4),
        sighting(140, (500, 0, 520, 40), id=5),
    ]
    run_node(Summary(margin=0), frames, folder=here)
    pictures = {path.name: cv2.imread(str(path)) for path in here.glob("summary/*.jpg")}
    assert {name: (p.mean().round(), p.shape[:2]) for name, p in pictures.items()} == {
        "track-1-frontal.jpg": (40, (20, 20)),
        "track-1-_left.jpg": (100, (20, 20)),
        "track-2.jpg": (120, (20, 10)),
    }
    assert {"1", "2", "3", "seconds"} <= set(
        svg_texts((here / "summary/trajectories.svg").read_text())
    )


def test_nothing_is_written_without_a_folder_and_nothing_is_overwritten(here):
    run_node(Summary(), [sighting(0)])
    assert not list(here.iterdir())
    run_node(Summary(), [sighting(0)], folder=here)
    with pytest.raises(InputError, match="exists already"):
        run_node(Summary(), [sighting(0)], folder=here)


def test_long_trajectories_are_thinned_evenly_and_keep_their_ends(monkeypatch):
    monkeypatch.setattr(trajectories, "MOST_POINTS", 100)
    kept = trajectories.Trajectories()
    for index in range(3000):
        tracks = Tracks([[index, 0, index, 0]], [1])[np.array([not 1000 <= index < 1100])]
        kept.add(Frame(index, index, 1), tracks, (3000, 10))
    stretches = [np.array(stretch)[:, 1] for stretch in kept.stretches[1]]
    assert [(xs[0], xs[-1]) for xs in stretches] == [(0, 999), (1100, 2999)]
    assert 50 < sum(map(len, stretches)) <= 104
    assert max(np.diff(xs).max() for xs in stretches) <= 64


def test_a_chart_puts_points_at_their_ticks_and_keeps_text_as_text():
    line = Line("<a> & b", "red", np.array([[0, 10], [4, 0], [np.nan] * 2, [2, 6]]))
    text = svg([Chart("t", Axis("x", 0, 4), Axis("y", 10, 0), [line])])
    elements = list(ElementTree.fromstring(text).iter())
    [path] = [element.get("d") for element in elements if element.get("stroke") == "red"]
    across, down = ([e for e in elements if e.text == tick][n] for tick, n in (("2", 0), ("6", -1)))
    assert path.count("M") == 2
    assert path.endswith(f"M{across.get('x')} {float(down.get('y')) - 4}")
    assert "<a> & b" in svg_texts(text)


def test_the_plot_forgets_the_oldest_of_very_many_tracks():
    paths = trajectories.Trajectories()
    for index in range(trajectories.MOST_TRACKS + 100):
        paths.add(Frame(index, index, 1), Tracks([[0, 0, 1, 1]] * 2, [-1, index]), (9, 9))
    assert {-1, index} < paths.stretches.keys()
    assert len(paths.stretches) < trajectories.MOST_TRACKS
