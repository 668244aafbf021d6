"""What the report says of the faces that are kept."""

import numpy as np

from visiongraph import Image, Tracks, run_node
from visiongraph_nodes.analyse import Review
from visiongraph_nodes.image import Cover

PICTURE = Image(np.full((100, 400, 3), 99, np.uint8))


def report(frames):
    """Each frame lists (id, left edge, whether it is plainly seen). The face 1 is kept."""
    tracks = [
        Tracks(
            [[x, 30, x + 40, 70] for _, x, _ in faces],
            [id for id, _, _ in faces],
            public_ids=[id for id, _, _ in faces],
            identified=np.array([is_plain for _, _, is_plain in faces], bool),
            confidence=0.9,
        )
        for faces in frames
    ]
    cover, review = Cover(keep=[1], seconds=0, margin=0.25), Review(keep=[1])
    results = run_node(cover, [{"tracks": t, "image": PICTURE} for t in tracks], fps=1)
    inputs = [{"tracks": t, "result": r} for t, r in zip(tracks, results, strict=True)]
    run_node(review, inputs, fps=1, size=PICTURE.size)
    return {finding.title: finding.rows for finding in review._run_findings}


def moments(found, words):
    rows = (row for row in found["Check before you share"] if words in row["why"])
    return [(row["time"].seconds, row["id"]) for row in rows]


def times(rows):
    return [(row["from"].seconds, row["to"].seconds) for row in rows if row["id"] == 1]


def test_every_id_that_follows_a_kept_face_is_listed_however_it_moves():
    doubt = [[(1, 20, False)]] * 2
    others = [[(id, 20 + 20 * n, True)] for n, id in enumerate([2, 2, 2, 3, 3, 4])]
    frames = [[(1, 20, True)]] * 2 + doubt + [[]] + others
    found = report([[*faces, (9, 300, True)] for faces in frames])
    assert moments(found, "not plainly the kept face 1") == [(5, 2), (8, 3), (10, 4)]
    assert times(found["Every track"]) == [(0, 1)]


def test_someone_who_comes_to_the_place_much_later_is_not_listed():
    found = report([[(1, 20, True)]] + [[]] * 5 + [[(2, 20, True)]])
    assert moments(found, "not plainly") == []


def test_a_kept_face_under_a_strangers_cover_is_listed_and_not_called_clear():
    found = report([[(1, 20, True), (2, x, True)] for x in (200, 65, 50, 50, 200, 200)])
    assert moments(found, "Another cover hides 50% of this kept face") == [(2, 1)]
    assert times(found["When the kept faces are clear"]) == [(0, 1), (4, 5)]
    assert found["Every track"][0]["is"] == "left clear, in 2 stretches"
