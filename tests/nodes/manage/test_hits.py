import pytest

from visiongraph import Detections, Matches, Status, Tracks, run_node
from visiongraph_nodes.manage import Hits

LOOP = """
inputs: {found: Detections}
nodes:
  cost:   {type: associate.overlap, inputs: {tracks: previous(manage), detections: found}}
  match:  {type: associate.assign, inputs: {costs: cost}}
  manage: {type: manage.hits, inputs: {tracks: previous(manage), detections: found, matches: match}}
outputs: {tracks: manage}
"""
BOX = [0, 0, 10, 20]
LETTERS = {Status.TENTATIVE: "t", Status.CONFIRMED: "C", Status.LOST: "l"}


@pytest.mark.parametrize(
    ("seen", "params", "expected"),
    [
        ("....", {}, "...."),
        ("xx.xxx", {}, "tt.ttC"),
        ("xxxxxx", {"confirm_seconds": 0.5}, "ttttCC"),
        ("x", {"confirm_hits": 1, "confirm_seconds": 0}, "C"),
        ("xxx.....x", {"show_seconds": 0.2, "show_share": 9, "keep_seconds": 0.4}, "ttCCCll.t"),
        ("xxxx....x", {"show_seconds": 9, "show_share": 0.25}, "ttCCClllC"),
    ],
)
def test_the_life_of_a_track(load, seen, params, expected):
    graph = load(LOOP, params={f"manage.{name}": value for name, value in params.items()})
    frames = [Detections([BOX] * (mark == "x")) for mark in seen]
    tracks = [result.taps["manage"] for result in graph.run(frames, fps=10, taps=["manage"])]
    assert "".join(LETTERS[t.status[0]] if len(t) else "." for t in tracks) == expected


def test_a_new_track_takes_its_detections_columns():
    found = Detections([BOX], [0.7], [4], view=["left"])
    [born] = run_node(
        Hits(), [{"tracks": Tracks.empty(), "detections": found, "matches": Matches.empty()}]
    )
    assert [born[name][0] for name in ("confidence", "classes", "view", "detection")] == [
        0.7,
        4,
        "left",
        0,
    ]


def test_an_unseen_track_ends_when_it_leaves_the_frame():
    tracks = Tracks(
        [[90, 0, 102, 20], [96, 0, 108, 20]], [5, 6], hits=9, seen_seconds=9.0, unseen_seconds=0.0
    )
    inputs = {"tracks": tracks, "detections": Detections.empty(), "matches": Matches.empty()}
    assert run_node(Hits(), [inputs], size=(100, 100))[0].ids.tolist() == [5]


def test_a_hidden_track_is_shown_for_longer_and_no_double_is_born():
    boxes = [BOX, [1, 0, 11, 20], [50, 0, 60, 20]]
    tracks = Tracks(boxes, [5, 6, 7], hits=9, seen_seconds=9.0, unseen_seconds=0.3)
    inputs = {"tracks": tracks, "detections": Detections([BOX, BOX]), "matches": Matches([0], [0])}
    [after] = run_node(Hits(show_seconds=0.1, show_hidden_seconds=1, max_overlap=0.5), [inputs])
    assert [LETTERS[status] for status in after.status] == ["C", "C", "l"]
