import numpy as np
import pytest

import visiongraph
from lingering import KeepLingering, Stillness
from visiongraph import Image, Tracks, run_node
from visiongraph.scene import Scene, Walker


def test_stillness_is_the_share_of_unchanged_pixels():
    before, now = np.random.default_rng(0).integers(0, 40, (2, 30, 40), np.uint8)
    tracks = Tracks([[5, 5, 25, 20], [30, -9, 99, 10]], ids=[1, 2])
    frame = {"tracks": tracks, "image": Image(now), "before": Image(before)}
    [result] = run_node(Stillness(noise=12), [frame])
    same = abs(now.astype(int) - before) <= 12
    assert result["stillness"] == pytest.approx([same[5:20, 5:25].mean(), same[:10, 30:].mean()])


def test_a_long_stay_is_kept_from_its_start_and_a_short_one_not_at_all():
    still = [0, 1, 1, 0, 1, 1, 1, 1, 0, 1]
    frames = [{"tracks": Tracks([[0, 0, 9, 9]], ids=[1], stillness=[share])} for share in still]
    results = run_node(KeepLingering(seconds=0.3), frames, fps=10)
    assert list(map(len, results)) == [0, 0, 0, 0, 1, 1, 1, 1, 0, 0]


def test_the_graph_finds_the_walker_who_stops():
    # Waypoints are seconds, then the position of the feet.
    stops = Walker([(0.5, -30, 150), (2, 150, 150), (4, 150, 150), (5, 280, 150)], height=90)
    passes = Walker([(0.5, 350, 260), (5, 20, 260)], height=90)
    scene = Scene([stops, passes], frames=50, size=(320, 288), fps=10)
    results = list(visiongraph.load("find-lingerers").run(scene, fps=10))
    kept = [result for result in results if len(result["tracks"])]
    assert [kept[0].frame.time, kept[-1].frame.time] == pytest.approx([2.1, 4], abs=0.25)
    assert {key for result in kept for key in result["tracks"].ids.tolist()} == {1}
