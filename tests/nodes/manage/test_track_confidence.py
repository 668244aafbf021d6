import numpy as np
import pytest

from visiongraph import Costs, Detections, Frame, Matches, Status, Tracks
from visiongraph_nodes.manage import Confidence, Hits


def life(pattern, affinity, **params):
    """The first track in each frame. x is a combined response, p a part, m mean shift."""
    node, tracks, history = Confidence(**params), Tracks.empty(), []
    node.start()
    for index, mark in enumerate(pattern):
        found = Detections([[31, 20, 69, 120]] * (mark in "xp"), combined=mark == "x")
        tracks = tracks.with_columns(affinity=affinity if mark == "m" else np.nan)
        matches = Matches([0], [0]) if len(tracks) and len(found) else Matches.empty()
        costs = Costs(np.full((len(tracks), len(found)), 1 - affinity))
        tracks = node.process(tracks, found, matches, Frame(index, index / 25, 1 / 25), costs)
        history.append(tracks[tracks.ids == 1])
    return history


def states(history):
    letters = {Status.TENTATIVE: "p", Status.CONFIRMED: "C", Status.LOST: "l"}
    return "".join(letters[track.status[0]] if len(track) else "-" for track in history)


@pytest.mark.parametrize("affinity", [1, 0.93, 0.87, 0.8])
def test_a_track_starts_by_eq_20(affinity):
    sure = [t > 1 and affinity * (1 - np.exp(-1.2 * t**0.5)) > 0.83 for t in range(1, 20)]
    assert states(life("x" * 19, affinity)) == "".join("pC"[bool(s)] for s in sure)


@pytest.mark.parametrize("affinity", [0, 0.1, 0.9])
def test_a_track_ends_by_eq_23_or_at_the_cap(affinity):
    ended = [(1 - affinity) * (1 - np.exp(-0.5 * t**0.5)) > 0.8 or t >= 50 for t in range(1, 60)]
    history = life("x" + "m" * 59, affinity, start_threshold=0)
    assert [not len(track) for track in history[1:]] == ended


def test_only_combined_responses_in_a_row_confirm_and_each_way_is_recorded():
    history = life("xx.xpxxpm.", 1)
    assert states(history) == "ppppppCCCC"
    assert [track["carried_by"][0] for track in history[6:]] == [
        "combined",
        "part",
        "mean shift",
        "prediction",
    ]
    assert states(life("xxx...x", 1, max_unseen_seconds=0.08, keep_seconds=1)) == "ppCCllC"


def test_a_sure_lone_part_starts_and_confirms_a_track_only_on_request():
    assert states(life("pppp", 1, min_score=2)) == "----"
    assert states(life("pppp", 1, min_score=2, min_part_score=1.5)) == "----"
    assert states(life("pppp", 1, min_score=2, min_part_score=0.4)) == "ppCC"


@pytest.mark.parametrize("manager", [Confidence, Hits])
@pytest.mark.parametrize(("min_inside", "kept"), [(0.5, 0), (0.2, 1)])
def test_someone_near_outlives_a_miss_if_little_need_be_inside(manager, min_inside, kept):
    node, tracks = manager(min_inside=min_inside), Tracks.empty()
    node.start()
    for index in range(11):
        found = Detections([[50, 10, 160, 310]] * (index < 10))
        matches = Matches([0], [0]) if len(tracks) and len(found) else Matches.empty()
        tracks = node.process(tracks, found, matches, Frame(index, index / 25, 1 / 25, (200, 100)))
    assert len(tracks) == kept
