from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visiongraph
from visiongraph import Node, NumberedTracks, Param, Status, Tracks, as_node, run_node

# Keys as a manager gives them. 40 is clutter, and 30 is too narrow for `wide`.
FRAMES = [
    Tracks([[0, 0, 9, 9]], [40], status=Status.TENTATIVE),
    Tracks([[0, 0, 2, 9], [20, 0, 29, 9]], [30, 70]),
    Tracks([[20, 0, 29, 9], [40, 0, 49, 9]], [70, 50], status=[Status.LOST, Status.CONFIRMED]),
]


@as_node
def told(tracks: NumberedTracks) -> list:
    return tracks.public_ids.tolist()


@as_node
def released(tracks: Tracks) -> list:
    return [tracks.ids.tolist(), sorted(tracks.extras)]


@as_node
def passing(tracks: NumberedTracks) -> Tracks:
    return tracks.with_columns(told=tracks.public_ids)


@as_node
def wide(tracks: Tracks, least: float = Param(5)) -> Tracks:
    return tracks[tracks.boxes[:, 2] - tracks.boxes[:, 0] > least]


class Renaming(Node):
    def process(self, tracks: Tracks) -> Tracks:
        return tracks[:1].with_columns(ids=1, status=Status.CONFIRMED)


def results(nodes, outputs, frames=FRAMES, params=None, **options):
    wired = {n: {"type": kind, "inputs": {"tracks": source}} for n, (kind, source) in nodes.items()}
    graph = {"inputs": {"given": "Tracks"}, "nodes": wired, "outputs": outputs}
    loaded = visiongraph.load(graph, params, nodes=[told, released, passing, wide, Renaming])
    return list(loaded.run(frames, **options))


def column(found, name):
    return [r[name].ids.tolist() if isinstance(r[name], Tracks) else r[name] for r in found]


def test_a_node_on_the_outputs_wire_gets_its_ids_and_a_released_node_its_keys():
    nodes = {"new": ("told", "given"), "old": ("released", "given")}
    found = results(nodes, {"tracks": "given", "new": "new", "old": "old"})
    assert column(found, "tracks") == [[], [1, 2], [3]]
    assert column(found, "new") == [[0], [1, 2], [2, 3]]
    assert column(found, "old") == [[[40], []], [[30, 70], []], [[70, 50], []]]


def test_before_a_filter_it_gets_the_ids_of_what_is_shown():
    found = results({"a": ("told", "given"), "b": ("wide", "given")}, {"tracks": "b", "a": "a"})
    assert column(found, "tracks") == [[], [1], [2]]
    assert column(found, "a") == [[0], [-1, 1], [1, 2]]


def test_after_a_filter_it_gets_the_ids_of_the_output_and_hands_them_to_a_second():
    nodes = {"b": ("wide", "given"), "a": ("passing", "b")}
    found = results(nodes, {"tracks": "given", "some": "a"})
    assert column(found, "some") == [[], [2], [3]]
    assert list(found[1]["some"].extras) == ["told"]


@given(
    st.lists(
        st.dictionaries(st.integers(0, 9), st.tuples(st.integers(1, 9), st.sampled_from(Status))),
        max_size=6,
    )
)
def test_an_output_after_the_node_shows_the_ids_that_it_was_told(frames):
    frames = [
        Tracks(
            [[0, 0, w, 9] for w, _ in own.values()], list(own), status=[s for _, s in own.values()]
        )
        for own in frames
    ]
    for result in results(
        {"a": ("passing", "given"), "b": ("wide", "a")}, {"tracks": "b"}, frames, workers=1
    ):
        assert result["tracks"].ids.tolist() == result["tracks"]["told"].tolist()


def test_ids_that_match_no_output_are_told(caplog):
    graph = {
        "inputs": {"shown": "Tracks", "other": "Tracks"},
        "nodes": {"a": {"type": "told", "inputs": {"tracks": "other"}}},
        "outputs": {"tracks": "shown", "a": "a"},
    }
    list(visiongraph.load(graph, nodes=[told]).run(FRAMES, inputs={"other": FRAMES}))
    assert "its ids match none" in caplog.text


def test_a_later_change_of_ids_is_told(caplog):
    results({"a": ("passing", "given"), "b": ("Renaming", "a")}, {"tracks": "b"})
    assert caplog.text.count("shows a track under another id") == 1


def test_it_waits_for_an_output_that_looks_ahead_and_the_cache_follows_that_output(here):
    rows = "".join(f"{n},-1,{x},9,{w},40,1\n" for n in range(1, 21) for x, w in ((9, 4), (99, 20)))
    Path("det.txt").write_text(rows)
    graph = {
        "inputs": {"found": "Detections"},
        "nodes": {
            "tracker": {"type": "parts/kalman-tracker", "inputs": {"detections": "found"}},
            "late": {"type": "parts/refine", "inputs": {"tracks": "tracker"}},
            "wide": {"type": "wide", "inputs": {"tracks": "late"}},
            "told": {"type": "told", "inputs": {"tracks": "tracker"}},
        },
        "outputs": {"tracks": "wide", "told": "told"},
    }
    for least, expected in ((5, [-1, 1]), (1, [1, 2])):
        loaded = visiongraph.load(graph, {"wide.least": least}, nodes=[told, wide])
        assert list(loaded.run("det.txt", fps=10, cache="cache"))[-1]["told"] == expected


def test_run_node_gives_them_too_and_plain_tracks_say_how():
    assert run_node(told(), [{"tracks": own} for own in FRAMES]) == [[0], [1, 2], [2, 3]]
    with pytest.raises(AttributeError, match="NumberedTracks"):
        FRAMES[0].public_ids  # noqa: B018
