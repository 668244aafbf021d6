import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import before_release, first_frames, recall
from visiongraph.graph import build_graph
from visiongraph.labels import read_tracks

GRAPHS = [f"karlsson-faces{variant}" for variant in ("", "-pf", "-nn", "-paper")]


@pytest.fixture(scope="module")
def girl(data):
    frames, truth = first_frames(data / "faces/Girl", 40)
    return [frame["image"].pixels for frame in frames], truth


def tracks_of(frames, graph="karlsson-faces", **options):
    return [result["tracks"] for result in visiongraph.load(graph).run(frames, **options)]


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 200, 3), (96, 128, 3)])
def test_tiny_grey_or_empty_footage_gives_no_tracks(graph, shape):
    assert list(map(len, tracks_of([np.full(shape, 90, np.uint8)] * 5, graph))) == [0] * 5


@pytest.mark.parametrize("channels", [1, 3])
def test_a_face_in_grey_footage_is_tracked_after_one_warning(girl, channels, caplog):
    frames = [
        np.dstack([cv2.cvtColor(f, cv2.COLOR_BGR2GRAY)] * channels).squeeze() for f in girl[0]
    ]
    tracks = tracks_of(frames)
    assert recall(girl[1], tracks) > 0.7
    assert ["no colour" in record.getMessage() for record in caplog.records] == [True]


@pytest.mark.parametrize("graph", [GRAPHS[0], *map(before_release, GRAPHS[1:])])
def test_a_face_that_slides_out_of_the_picture_ends_its_track(girl, graph):
    shifts = [0] * 25 + list(range(0, 130, 2))
    frames = [
        cv2.warpAffine(girl[0][0], np.float32([[1, 0, x], [0, 1, 0]]), (128, 96)) for x in shifts
    ]
    tracks = tracks_of(frames, graph)
    assert (len(tracks[20]), len(tracks[-1])) == (1, 0)


@pytest.mark.parametrize("graph", ["karlsson-faces", "karlsson-people", "girondel"])
def test_only_our_graphs_look_for_cuts(graph):
    def finders(name):
        return [node for node in build_graph(name).nodes if node.endswith("is_cut")]

    assert (finders(graph), finders(f"{graph}-paper")) == (["is_cut"], [])


def test_the_seed_decides_the_tracks_and_the_workers_do_not(girl):
    def boxes(**options):
        return np.concatenate([t.boxes for t in tracks_of(girl[0], **options)]).tobytes()

    assert boxes(workers=1) == boxes(workers=4) != boxes(seed=1)


def test_a_run_writes_a_summary_under_the_ids_of_its_tracks(cli, here, data):
    done = cli(
        "run",
        GRAPHS[0],
        data / "faces/Girl",
        "--frames",
        ":170",
        "--out",
        "out",
        "--format",
        "jsonl",
    )
    assert done.exit_code == 0, done.output
    ids = {
        i for tracks in read_tracks(here / "out/tracks.txt").values() for i in tracks.ids.tolist()
    }
    assert {int(path.stem.split("-")[1]) for path in here.glob("out/summary/*.jpg")} == ids
    assert (here / "out/summary/trajectories.svg").exists()
    row = (here / "out/tracks.jsonl").read_text().splitlines()[5]
    assert "frontal" in row
    assert "particles" not in row
