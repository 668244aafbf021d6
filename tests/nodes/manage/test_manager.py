from typing import ClassVar

import numpy as np
import pytest

from visiongraph import Detections, Frame, Matches, Status, Tracks
from visiongraph.node.registry import installed_nodes
from visiongraph_nodes.manage import ENDED, Confidence, Evidence, Hits, Manager, Probability

BOX = [10, 10, 30, 50]


class SecondHit(Manager):
    """A user's manager. It confirms at the second hit, and ends a track at its third miss."""

    initial: ClassVar = {"misses": 0}

    def count(self, tracks, step):
        return super().count(tracks, step) | {"misses": tracks["misses"] + (step.taken < 0)}

    def decide(self, tracks, step):
        status = np.where(tracks["hits"] >= 2, Status.CONFIRMED, Status.TENTATIVE)
        return np.where(tracks["misses"] >= 3, ENDED, status)


def life(node, pattern, box=BOX):
    """The tracks of each frame. x is a detection, . a miss, and - a frame that is skipped."""
    node.start()
    tracks, history = Tracks.empty(), []
    for index, mark in enumerate(pattern):
        found = Detections([box], 0.9, 4, view="left") if mark == "x" else Detections.empty()
        found = Detections.skipped() if mark == "-" else found
        matches = Matches([0], [0]) if len(tracks) and len(found) else Matches.empty()
        tracks = tracks.with_columns(seen=mark == "x")
        tracks = node.process(tracks, found, matches, Frame(index, index / 10, 0.1, (100, 100)))
        history.append(tracks)
    return history


def states(history):
    return "".join("tCl"[tracks.status[0]] if len(tracks) else "_" for tracks in history)


def test_a_users_manager_is_only_its_rule():
    history = life(SecondHit(), "x.x----..x")
    assert states(history) == "ttCCCCCC_t"
    assert [history[n].ids[0] for n in (0, 7, 9)] == [1, 1, 2]
    assert history[7]["unseen_seconds"][0] == pytest.approx(0.5)
    assert (history[7].classes[0], history[7]["view"][0]) == (4, "left")
    assert states(life(SecondHit(min_score=0.95), "xx")) == "__"


def test_tracks_end_when_the_detector_stops_running():
    assert states(life(SecondHit(), "xx" + "-" * 22)).endswith("C___")


def test_the_base_class_is_no_node_type():
    assert Manager not in installed_nodes().values()


@pytest.mark.parametrize("status", [[7], [0.5], [1, 1], 1, None])
def test_a_rule_that_gives_no_status_for_each_track_is_refused(status):
    class Wrong(Manager):
        def decide(self, tracks, step):
            return status

    with pytest.raises(ValueError, match="`decide` must give a Status or ENDED for each track"):
        life(Wrong(), "x")


def test_a_column_of_the_wrong_length_is_refused():
    class Wrong(SecondHit):
        def count(self, tracks, step):
            return super().count(tracks, step) | {"misses": np.zeros(3)}

    with pytest.raises(ValueError, match="one row for each track"):
        life(Wrong(), "x")


@pytest.mark.parametrize("manager", [Hits, Evidence, Confidence, Probability, SecondHit])
def test_every_manager_takes_min_inside(manager):
    mostly_outside, pattern = [90, 10, 120, 50], "x" * 10 + "."
    assert not len(life(manager(), pattern, mostly_outside)[-1])
    assert len(life(manager(min_inside=0.3), pattern, mostly_outside)[-1])
