"""Explanations of scenes whose every cost and decision is known."""

import json
import pickle
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph import Costs, Detections, Matches, Node, Reasons, Status, Tracks, as_node, geometry
from visiongraph.errors import InputError
from visiongraph.inputs.feed import Feed
from visiongraph.pipeline.explaining import explain_frames
from visiongraph_nodes.manage import ENDED, Hits, Rule


def found(*lefts, scores=0.9):
    return Detections([[left, 100, left + 40, 200] for left in lefts], scores)


def all_frames(pipeline, frames):
    feed = Feed(pipeline._graph.inputs, frames, {})
    return explain_frames(pipeline._graph, feed, range(1, len(frames) + 1), workers=1)


def crowd(seed):
    """People who cross, come and go, with misses, clutter and frames that the detector skips."""
    random = np.random.default_rng(seed)
    starts, speeds = random.uniform(0, 400, 5), random.uniform(-4, 4, 5)
    frames = []
    for n in range(60):
        there = (random.random(5) > 0.1) & ((n + 9 * np.arange(5)) % 45 < 30)
        lefts = [*(starts + n * speeds)[there], *random.uniform(0, 900, int(n % 9 == 0))]
        table = found(*lefts, scores=random.uniform(0.2, 1, len(lefts)))
        frames.append(Detections.skipped() if n % 7 == 6 else table)
    return frames


def loop(manager, **params):
    nodes = {"manage": {"params": params}}
    return {"extends": "parts/tracking-loop", "params": {"manager": manager}, "nodes": nodes}


@pytest.mark.parametrize(
    "graph",
    [
        "bytetrack",
        "track-detections-smooth",
        loop("manage.hits", keep_seconds=0.3),
        loop("manage.evidence", max_unseen_seconds=0.2, keep_seconds=0.4),
        loop("manage.confidence", max_unseen_seconds=0.2, keep_seconds=0.4),
        loop("manage.probability", show_share=0.2),
    ],
    ids=str,
)
def test_every_frame_agrees_with_the_run_and_every_decision_has_its_rule(graph):
    pipeline, frames = visiongraph.load(graph), crowd(1)
    explanations, verbs = all_frames(pipeline, frames), set()
    for result in pipeline.run(frames, workers=1):
        explanation, tracks = explanations[result.frame.index + 1], result["tracks"]
        shown = {s.id: s.box for s in explanation.tracks if s.status == "confirmed"}
        assert shown == dict(zip(tracks.ids.tolist(), tracks.boxes.tolist(), strict=True))
        assert len({s.id for s in explanation.tracks}) == len(explanation.tracks)
        events = [event for story in explanation.tracks for event in story.events]
        for event in (*events, *(unused.event for unused in explanation.unused)):
            assert event.why or not event.node.endswith("manage"), event
            verbs.add(event.what)
        json.dumps(explanation.to_dict(), allow_nan=False)
        assert str(explanation).startswith(f"Frame {result.frame.index + 1},")
    assert {"started", "confirmed", "ended"} <= verbs


def test_both_rounds_of_bytetrack_have_their_costs_and_the_rival_is_named():
    frames = [found(100, 120)] * 5 + [found(119, 97, scores=[0.9, 0.3])]
    explanation = visiongraph.load("bytetrack").explain(frames, 6, 1)
    [story] = explanation.tracks
    weak, sure = story.candidates
    assert (story.winner, story.runner_up) == (1, 0)
    assert weak.costs == pytest.approx(
        {"matcher/overlap": 1 - 37 / 43, "matcher/high": None, "matcher/low": 1 - 37 / 43}
    )
    assert (weak.forbidden_by, weak.matched_by) == (["matcher/high"], "matcher/match")
    assert (sure.cost, sure.taken_by) == (pytest.approx(1 - 21 / 59), [2])
    assert "Detection 0: the runner-up; taken by track 2 at a cost of 0.049" in str(explanation)
    assert pickle.loads(pickle.dumps(explanation)) == explanation


def test_the_manager_names_the_parameter_that_hid_or_ended_a_track_or_refused_a_detection():
    graph = loop("manage.hits", keep_seconds=0.3, show_seconds=0.1, show_share=9, min_score=0.5)
    explanations = all_frames(
        visiongraph.load(graph), [found(100)] * 10 + [found(500, scores=0.4)] * 9
    )
    assert "manage hid it: unseen for 0.12 s, over show_seconds 0.1" in str(explanations[13])
    assert "ended it: unseen for 0.32 s, longer than keep_seconds 0.3" in str(explanations[18])
    assert "started no track: its score is below min_score 0.5" in str(explanations[11])
    [new] = explanations[1].tracks
    assert (new.id, new.status) == (1, "tentative")


def sure(detections: Detections) -> Detections:
    return detections[detections.scores > 0.5]


def gap(tracks: Tracks, detections: Detections) -> Costs:
    return Costs(abs(tracks.boxes[:, :1] - detections.boxes[:, 0]))


def gate(costs: Costs) -> Costs:
    return Costs(np.where(costs.matrix > 20, np.inf, costs.matrix))


class Forgetful(Node):
    def start(self):
        self._next = 70

    def process(self, tracks: Tracks, detections: Detections, matches: Matches) -> Tracks:
        ids, self._next = self._next + np.arange(len(detections)), self._next + len(detections)
        ids[matches.detections] = tracks.ids[matches.tracks]
        return Tracks(detections.boxes, ids, detection=np.arange(len(ids)))


class Talkative(Forgetful):
    def process(self, tracks: Tracks, detections: Detections, matches: Matches) -> Tracks:
        kept = super().process(tracks, detections, matches)
        return kept.with_reasons(Reasons(dict.fromkeys({*tracks.ids} - {*kept.ids}, "one miss")))


@pytest.mark.parametrize(("manager", "why"), [("Forgetful", ""), ("Talkative", "one miss")])
def test_a_users_own_nodes_are_explained_across_a_filter(manager, why):
    read = {"tracks": "previous(manage)", "detections": "sure"}
    nodes = {
        "sure": {"type": "sure", "inputs": {"detections": "detections"}},
        "gap": {"type": "gap", "inputs": read},
        "gate": {"type": "gate", "inputs": {"costs": "gap"}},
        "match": {
            "type": "associate.assign",
            "inputs": {"costs": "gate"},
            "params": {"max_cost": 5},
        },
        "manage": {"type": manager, "inputs": read | {"matches": "match"}},
    }
    graph = {
        "inputs": {"detections": "Detections"},
        "nodes": nodes,
        "outputs": {"tracks": "manage"},
    }
    classes = [*map(as_node, (sure, gap, gate)), Forgetful, Talkative]
    frames = [found(100), found(101, 130, 110, scores=[0.1, 0.9, 0.9])]
    [story] = visiongraph.load(graph, nodes=classes).explain(frames, 2, 1).tracks
    by_left = {candidate.box[0]: candidate for candidate in story.candidates}
    assert by_left[101].dropped_by == "sure"
    assert (by_left[130].costs, by_left[130].forbidden_by) == ({"gap": 30, "gate": None}, ["gate"])
    assert (by_left[110].cost, by_left[110].passed_over_by) == (10, ["match (max_cost 5)"])
    assert (by_left[110].taken_by, by_left[110].started) == ([], 3)
    assert [(e.node, e.what, e.why) for e in story.events] == [("manage", "ended", why)]


class Strict(Hits):
    def decide(self, tracks, step):
        return np.where(tracks.seen, Status.CONFIRMED, ENDED)


def test_a_subclass_is_not_given_the_rules_of_the_decision_that_it_replaced():
    pipeline = visiongraph.load(loop("Strict"), nodes=[Strict])
    [story] = pipeline.explain([found(100)] * 5 + [found()], 6).tracks
    assert [(event.what, event.why) for event in story.events] == [("ended", "")]


class Misspelt(Strict):
    def rules(self, tracks, step):
        yield Rule(ENDED, True, "unseen for {unseen:.2f} s")


def test_a_typo_in_a_rule_is_told_with_the_node_and_the_columns():
    pipeline = visiongraph.load(loop("Misspelt"), nodes=[Misspelt])
    last = str(pipeline.explain([found(100)] * 5 + [found()], 6)).splitlines()[-1]
    assert last.startswith("  manage ended it: its rule")
    assert "names 'unseen', which is no column" in last
    assert "unseen_seconds" in last


def test_a_cheaper_detection_of_a_later_round_came_too_late():
    frames = [found(100)] * 5 + [found(115, 100, scores=[0.9, 0.3])]
    told = str(visiongraph.load("bytetrack").explain(frames, 6, 1))
    assert "Detection 1: the runner-up; an earlier round (matcher/first) had matched" in told


def test_the_winner_names_only_the_tracks_that_would_rather_have_had_it():
    frames = [found(100, 110, 80)] * 5 + [found(100, 80)]
    explanation = visiongraph.load("bytetrack").explain(frames, 6, 1)
    assert "matcher/first; also wanted by track 2 at a cost of 0.400\n" in str(explanation)


def test_a_gate_is_blamed_and_a_filter_named_inside_a_built_in_tracker():
    nodes = {
        "sure": {"type": "sure", "inputs": {"detections": "detections"}},
        "features": {"inputs": {"detections": "sure"}},
        "shut": {"type": "shut", "inputs": {"costs": "matcher/overlap"}},
        "matcher/high": {"inputs": {"costs": "shut"}},
    }

    def shut(costs: Costs) -> Costs:
        return Costs(np.where(costs.matrix > 0.5, np.inf, costs.matrix))

    graph = {"extends": "bytetrack", "nodes": nodes}
    frames = [found(100, 120)] * 5 + [found(120, 101, scores=[0.9, 0.2])]
    pipeline = visiongraph.load(graph, nodes=[as_node(sure), as_node(shut)])
    explanation = pipeline.explain(frames, 6, 1)
    costs = explanation.tracks[0].candidates[-1].costs
    assert list(costs) == ["matcher/overlap", "shut", "matcher/high", "matcher/low"]
    for words in ("forbidden by shut;", "dropped by sure", "the same at matcher/high"):
        assert words in str(explanation)


@pytest.mark.parametrize(
    ("frame", "words"), [(2, "first shown on frame 7"), (40, "last shown on frame 10")]
)
def test_an_absent_track_is_placed_in_time(frame, words):
    frames = [found()] * 4 + [found(100)] * 6 + [found()] * 30
    with pytest.raises(InputError, match=words):
        visiongraph.load("sort").explain(frames, frame, 1)


def test_a_skipped_frame_names_the_nearest_runs_of_the_detector():
    frames = [found(100)] * 4 + [Detections.skipped()] * 3 + [found(100)] * 2
    explanation = visiongraph.load("sort").explain(frames, 6)
    assert (explanation.detector_ran, explanation.detector_frames) == (False, [4, 8])
    assert "The detector did not run on this frame" in str(explanation)


def test_a_cut_ends_the_tracks():
    graph = loop("manage.hits", confirm_hits=1, confirm_seconds=0) | {"cuts": "cut"}
    graph["nodes"]["cut"] = {"type": "is_cut", "inputs": {"detections": "detections"}}

    def is_cut(detections: Detections) -> bool:
        return len(detections) == 2

    pipeline = visiongraph.load(graph, nodes=[as_node(is_cut)])
    old, *new = pipeline.explain([found(100)] * 3 + [found(100, 300)], 4).tracks
    assert (old.id, old.status, old.candidates) == (1, "ended", [])
    assert "cut" in old.events[0].why
    assert [(story.id, story.events[0].what) for story in new] == [(2, "started"), (3, "started")]


def test_a_joined_track_is_explained_under_the_id_that_it_continues():
    graph = loop("manage.hits", show_seconds=0) | {"outputs": {"tracks": "fill"}}
    graph["nodes"] |= {
        "matcher/overlap": {"params": {"min_overlap": 0.8}},
        "join": {"type": "refine.join", "inputs": {"tracks": "manage"}},
        "fill": {"type": "refine.fill_gaps", "inputs": {"tracks": "join"}},
    }
    frames = [found(100)] * 15 + [found()] * 3 + [found(112)] * 15
    explanations = all_frames(visiongraph.load(graph), frames)
    assert "fill filled it in" in str(explanations[17].only(1))
    joined, replaced = explanations[30].tracks
    assert (joined.id, joined.winner, joined.events[-1].what) == (1, 0, "joined")
    assert replaced.id < 0
    assert replaced.candidates[0].taken_by == [1]


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((0,), {}, "count from 1"),
        ((9,), {}, "ends with frame 5"),
        ((5, 7), {}, "frame 5 has no track 7. Its tracks are 1, 2."),
        ((2,), {"frames": slice(2, None)}, "not among the frames"),
        (("x",), {}, "whole number"),
    ],
)
def test_a_wrong_frame_or_id_is_refused(arguments, options, words):
    with pytest.raises(InputError, match=words):
        visiongraph.load("sort").explain([found(100, 300)] * 5, *arguments, **options)


def writer(tracks: Tracks) -> None:
    raise AssertionError("it ran")


def test_a_node_that_only_writes_does_not_run():
    graph = loop("manage.hits")
    graph["nodes"]["save"] = {"type": "writer", "inputs": {"tracks": "manage"}}
    assert visiongraph.load(graph, nodes=[as_node(writer)]).explain([found(100)], 1).tracks


def test_the_command_draws_the_labels_and_writes_nothing_else(cli, sequence):
    before = {*Path().rglob("*"), *sequence.rglob("*")}
    result = cli("explain", "motion", sequence, "--frame", 30, "--json", "-o", "why.png")
    told = json.loads(result.stdout)
    assert {*Path().rglob("*"), *sequence.rglob("*")} - before == {Path("why.png")}
    labels = {label["id"]: label["box"] for label in told["labels"]}
    named = [story for story in told["tracks"] if story["label"]]
    assert named
    for story in named:
        assert geometry.iou(np.array([story["box"]]), np.array([labels[story["label"]]])) >= 0.5
    assert (cv2.imread("why.png") == (255, 0, 255)).all(axis=2).sum() > 500
