import numpy as np
import pytest

import visiongraph
from benchmarks.support import crossings
from visiongraph import geometry
from visiongraph.labels import read_tracks
from visiongraph.scene import Scene, Walker


def crossing(fps, scale=1):
    walkers = [
        Walker([(0.5, -10 * scale, 120 * scale), (6, 330 * scale, 120 * scale)], 55 * scale),
        Walker([(0.5, 330 * scale, 150 * scale), (6, -10 * scale, 150 * scale)], 65 * scale),
    ]
    return Scene(walkers, frames=6 * fps, size=(320 * scale, 180 * scale), fps=fps)


@pytest.mark.parametrize(("fps", "scale"), [(7, 1), (30, 1), (10, 3)])
def test_two_people_who_cross_keep_their_ids(fps, scale):
    scene = crossing(fps, scale)
    pairs = []
    for result in visiongraph.load("motion").run(scene, fps=fps):
        truth, tracks = scene.truth(result.frame.index), result["tracks"]
        for person, track in np.argwhere(geometry.iou(truth.boxes, tracks.boxes) > 0.6):
            pairs.append((truth.ids[person], tracks.ids[track]))
    assert len(set(pairs)) == 2
    assert len(pairs) > 0.7 * 2 * 5.5 * fps


@pytest.mark.parametrize("seed", [507, 509])
def test_a_track_coasts_through_a_merge_in_which_its_person_changes_pace(seed):
    scene = crossings.crossing(seed)
    results = visiongraph.load("motion").run(scene, fps=crossings.FPS)
    truth = [scene.truth(index) for index in range(len(scene))]
    assert crossings.identities_kept(truth, [result["tracks"] for result in results])


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (96, 128, 3)])
def test_tiny_grey_or_empty_footage_gives_no_tracks(shape):
    results = list(visiongraph.load("motion").run([np.full(shape, 90, np.uint8)] * 5))
    assert [len(result["tracks"]) for result in results] == [0] * 5


def test_most_people_in_real_footage_are_found(data):
    folder = data / "people/PETS09-S2L1"
    labels = read_tracks(folder / "gt/gt.txt")
    found = labelled = reported = 0
    for result in visiongraph.load("motion").run(folder, frames=slice(200)):
        truth = labels[result.frame.index]
        truth = truth[truth.confidence != 0]
        found += (geometry.iou(truth.boxes, result["tracks"].boxes) >= 0.5).any(axis=1).sum()
        labelled += len(truth)
        reported += len(result["tracks"])
    assert found / labelled > 0.7
    assert found / reported > 0.75
