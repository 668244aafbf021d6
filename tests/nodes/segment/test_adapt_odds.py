import numpy as np
import pytest

from visiongraph import Image, SoftMask, Status, Tracks, run_node
from visiongraph_nodes.segment import AdaptOdds

PIXELS = np.full((60, 90, 3), (90, 130, 190), np.uint8)
PIXELS[15:45, 30:54] = 150, 110, 120
# The table has it the wrong way round: the wall is skin, and the bluish face is not.
ODDS = SoftMask(np.where(PIXELS[..., 0] == 150, -1, 2).astype(np.float32))


def face_and_wall(*tracks, **params):
    frames = [{"odds": ODDS, "image": Image(PIXELS), "tracks": some} for some in tracks]
    return run_node(AdaptOdds(**params), frames)[-1].pixels[[30, 5], [42, 5]].tolist()


def track(**columns):
    return Tracks([[30, 15, 54, 45]], [1]).with_columns(**{"detection": 0} | columns)


def test_a_tracked_face_turns_a_wrong_table_round_and_is_remembered():
    face, wall = face_and_wall(track(), weight=1)
    assert face > 3 > -3 > wall
    assert face_and_wall(track(), weight=0.5) == pytest.approx([(face - 1) / 2, (wall + 2) / 2])
    assert face_and_wall(track(), track(detection=-1), weight=1) == pytest.approx([face, wall])


@pytest.mark.parametrize("doubtful", [{"detection": -1}, {"status": Status.TENTATIVE}])
def test_nothing_is_learned_from_a_doubtful_track(doubtful):
    assert face_and_wall(track(**doubtful)) == [-1, 2]
