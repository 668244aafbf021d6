import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from visiongraph import Detections, Mask, geometry, run_node
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.detect import Blobs, DropFragments

PIXELS = arrays(bool, st.tuples(st.integers(1, 12), st.integers(1, 12)), fill=st.nothing())


def blobs(mask, **params):
    return run_node(Blobs(**params), [{"mask": mask}])[0]


@given(PIXELS, st.integers(0, 5))
def test_blobs_equal_scipys_components_in_input_pixels(pixels, min_area):
    labels, _ = ndimage.label(pixels, np.ones((3, 3)))
    expected = [
        [2 * x.start, 4 * y.start, 2 * x.stop, 4 * y.stop]
        for label, (y, x) in enumerate(ndimage.find_objects(labels), 1)
        if (labels == label).sum() >= min_area
    ]
    assert sorted(blobs(Mask(pixels, (0.5, 0.25)), min_area=min_area).boxes.tolist()) == sorted(
        expected
    )


@given(PIXELS, st.floats(0, 0.99))
def test_splitting_loses_no_pixel(pixels, split):
    found = blobs(Mask(pixels), min_area=0, split=split)
    areas = np.prod(found.boxes[:, 2:] - found.boxes[:, :2], axis=1)
    assert round((found.scores * areas).sum()) == pixels.sum()


def test_two_people_who_touch_are_parted_and_one_is_left_whole():
    walkers = [Walker([(0, x, 150), (1, x + 1, 150)], 100) for x in (50, 82, 200)]
    scene = Scene(walkers, size=(320, 180))
    assert len(blobs(scene.mask(0))) == 2
    parted = np.array(sorted(blobs(scene.mask(0), split=0.7).boxes.tolist()))
    assert geometry.iou(parted, scene.truth(0).boxes).diagonal().min() > 0.8


def test_only_small_boxes_near_a_large_one_are_fragments():
    person, foot, far, neighbour = (
        [0, 0, 40, 100],
        [5, 102, 15, 112],
        [200, 0, 210, 10],
        [30, 0, 70, 90],
    )
    frames = [
        {"detections": d} for d in (Detections.empty(), Detections([person, foot, far, neighbour]))
    ]
    assert [kept.boxes.tolist() for kept in run_node(DropFragments(), frames)] == [
        [],
        [person, far, neighbour],
    ]
