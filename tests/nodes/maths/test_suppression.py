import numpy as np
import pytest

from visiongraph import geometry
from visiongraph_nodes.maths.overlap import suppress


@pytest.mark.parametrize("count", [0, 1, 30, 300, 5000])
def test_nms_keeps_what_no_better_kept_box_of_its_class_overlaps(count):
    rng = np.random.default_rng(count)
    boxes = geometry.from_cxcywh(rng.uniform((0, 0, 20, 20), (99, 99, 60, 60), (count, 4)))
    scores, classes = rng.integers(50, size=count) / 50, rng.integers(2, size=count)
    kept = []
    for row in sorted(range(count), key=lambda row: -scores[row]):
        overlaps = geometry.iou(boxes[[row]], boxes[kept])[0]
        if not ((overlaps > 0.3) & (classes[kept] == classes[row])).any():
            kept.append(row)
    assert suppress(boxes, scores, classes, 0.3).tolist() == kept
