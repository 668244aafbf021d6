import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import box_arrays
from visiongraph import Costs, Detections, Matches, Status, Tracks
from visiongraph.messages import TrackNumbering

BOX = [0, 0, 2, 4]


@pytest.mark.parametrize("kind", [Detections, Tracks])
def test_the_empty_table_is_a_normal_value(kind):
    empty = kind.empty()
    assert empty.boxes.shape == (0, 4)
    assert empty[[]] == empty[empty.boxes[:, 0] > 0] == kind.concatenate([empty, empty]) == empty


@given(box_arrays(), st.data())
def test_selecting_rows_carries_every_column(boxes, data):
    keep = np.array([data.draw(st.booleans()) for _ in boxes], bool)
    particles = np.arange(len(boxes) * 6).reshape(-1, 3, 2)
    chosen = Tracks(boxes, np.arange(len(boxes)), particles=particles)[keep]
    assert chosen.boxes.tolist() == boxes[keep].tolist()
    assert chosen.ids.tolist() == np.flatnonzero(keep).tolist()
    assert chosen["particles"].tolist() == particles[keep].tolist()


def test_an_index_or_a_slice_selects_rows_too():
    found = Detections([BOX] * 3, [1, 2, 3])
    assert [part.scores.tolist() for part in (found[-1], found[1:], found[[2, 0]])] == [
        [3],
        [2, 3],
        [3, 1],
    ]
    assert [row.scores[0] for row in found] == [1, 2, 3]


def test_no_way_of_making_a_table_leaves_it_writable():
    mine = np.array([BOX], float)
    found = Detections(mine, view=[[1, 2]])
    mine[0, 0] = 1
    assert found.boxes[0, 0] == 0
    made = [found, found[[0]], found.with_columns(more=1), Detections.concatenate([found, found])]
    for table in [*made, copy.deepcopy(found), pickle.loads(pickle.dumps(found))]:
        assert not any(column.flags.writeable for column in table.columns.values())


def test_rows_that_lack_a_column_are_marked_as_unfilled():
    old = Tracks([BOX], [1], mean=[[1.0, 2.0]], count=[4], flag=[True], view=["left"])
    joined = Tracks.concatenate([old, Tracks([BOX], [2])])
    assert np.isnan(joined["mean"][1]).all()
    assert [joined[name][1] for name in ("count", "flag", "view")] == [-1, False, ""]
    assert joined[0] == old


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Detections([1, 2, 3, 4]), "N x 4"),
        (lambda: Detections([BOX, [0, 0, np.nan, 1]]), "box 1 is"),
        (lambda: Detections([[5, 0, 1, 1]]), "x1 <= x2"),
        (lambda: Detections([BOX], [1, 2]), "'scores' has 2 rows for 1 boxes"),
        (lambda: Detections([BOX], [[1, 2]]), "one value a row"),
        (lambda: Detections([BOX]).with_columns(boxes=[BOX, BOX]), "2 rows for 1"),
        (lambda: Tracks([BOX, BOX], [7, 7]), "id 7 occurs twice"),
        (lambda: Tracks.concatenate([Tracks([BOX], [7])] * 2), "id 7 occurs twice"),
        (lambda: Matches([0, 0], [0, 1]), "matched twice"),
        (lambda: Matches([0], [-1]), "negative"),
        (lambda: Matches([0], []), "equally long"),
        (lambda: Costs([[np.nan]]), "NaN"),
    ],
)
def test_invalid_values_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_missing_column_names_a_close_one():
    with pytest.raises(KeyError, match="Did you mean 'scores'"):
        Detections([BOX])["score"]


def test_numbering_counts_confirmed_tracks_in_order_of_appearance():
    number = TrackNumbering()
    frames = [
        ([90, 40], [Status.TENTATIVE, Status.CONFIRMED]),
        ([90, 40, 7], [Status.CONFIRMED, Status.LOST, Status.TENTATIVE]),
        ([90, 40, 8], [Status.CONFIRMED] * 3),
    ]
    shown = [number(Tracks([BOX] * len(keys), keys, status=status)) for keys, status in frames]
    assert [tracks.ids.tolist() for tracks in shown] == [[1], [2], [2, 1, 3]]
