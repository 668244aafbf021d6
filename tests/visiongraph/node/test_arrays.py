"""Functions of plain arrays, between nodes that take and give pictures."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph import Detections, Graph, Image, Mask, Node, as_node, run_node
from visiongraph.errors import NodeError
from visiongraph.messages.shapes import whole_masks

BOX = [120, 80, 200, 160]


def photo(shift=0):
    pixels = np.zeros((240, 320, 3), np.uint8)
    pixels[80:160, 120 + shift : 200 + shift] = 200
    return pixels


def bright(image: np.ndarray) -> np.ndarray:
    return cv2.inRange(image, (100, 100, 100), (255, 255, 255))


def halve(image: np.ndarray) -> np.ndarray:
    return cv2.resize(image, None, fx=0.5, fy=0.5)


def fractions(image: np.ndarray) -> np.ndarray:
    return image.mean(axis=2) / 255


def above(image: np.ndarray) -> np.ndarray:
    return image > 0.5


def cut(image: np.ndarray) -> np.ndarray:
    return image[40:200, 100:220]


def turn(image: np.ndarray) -> np.ndarray:
    return np.rot90(image)


def cut_and_copy(image: np.ndarray) -> np.ndarray:
    return bright(image[40:200, 100:220])


def scribble(image: np.ndarray) -> np.ndarray:
    return cv2.rectangle(image, (0, 0), (50, 50), (255, 255, 255), -1)


def find(image: np.ndarray) -> Detections:
    x, y, width, height = cv2.boundingRect(image)
    return Detections([[x, y, x + width, y + height]], centre=[[x + width / 2, y + height / 2]])


def histogram(image: np.ndarray) -> np.ndarray:
    return np.bincount(image.ravel(), minlength=256)


def chart(image: np.ndarray) -> np.ndarray:
    return np.tile(image > 0, (16, 1))


def largest(image: np.ndarray) -> int:
    image[0, 0] = 0
    return int(image.max())


def declared(image: np.ndarray) -> Mask:
    return bright(image)


class Late(Node):
    hold_back = 1

    def start(self) -> None:
        self.kept = []

    def process(self, image: np.ndarray) -> Iterator[np.ndarray]:
        self.kept.append(bright(image))
        if len(self.kept) > 1:
            yield self.kept.pop(0)

    def flush(self) -> Iterator[np.ndarray]:
        yield from self.kept


class Reusing(Node):
    def start(self) -> None:
        self.buffer = None

    def process(self, image: np.ndarray) -> np.ndarray:
        self.buffer = cv2.inRange(image, (100, 100, 100), (255, 255, 255), self.buffer)
        return self.buffer


class Both(NamedTuple):
    out: np.ndarray
    counts: np.ndarray


def both(image: np.ndarray) -> Both:
    return Both(bright(image), histogram(image))


def chain(*steps, output="out"):
    graph, last = Graph(inputs={"image": Image}), "image"
    for number, step in enumerate(steps):
        port = "mask" if step == "detect.contours" else "image"
        params = {"short_side": 120} if step == "image.resize" else {}
        graph.add(f"n{number}", step, inputs={port: last}, params=params)
        last = f"n{number}"
    graph.output(**{output: last})
    return graph


def results(graph, name="out", frames=1):
    return [r[name] for r in visiongraph.load(graph).run([photo(8 * n) for n in range(frames)])]


@pytest.mark.parametrize(
    "steps",
    [
        [bright, "detect.contours"],
        ["image.resize", bright, "detect.contours"],
        [halve, "segment.threshold", "detect.contours"],
        [halve, fractions, above, "detect.contours"],
        [cut, halve, bright, "detect.contours"],
        [turn, bright, "detect.contours"],
        ["image.resize", Late, "detect.contours"],
        [Reusing, "detect.contours"],
        [halve, both, "detect.contours"],
        [halve, declared, "detect.contours"],
        ["image.resize", "segment.threshold", find],
        [cut, halve, bright, find],
    ],
)
def test_boxes_come_back_in_the_inputs_pixels(steps):
    for number, found in enumerate(results(chain(*steps), frames=3)):
        assert found.boxes.tolist() == [np.add(BOX, [8 * number, 0] * 2).tolist()]
        assert found["centre"][0] == pytest.approx([160 + 8 * number, 120])


def test_a_mask_arrives_as_opencv_makes_it():
    assert results(chain("segment.threshold", largest)) == [255]
    assert run_node(as_node(largest)(), [{"image": Mask(np.eye(3))}]) == [255]


def test_drawing_in_place_reaches_the_video_and_no_other_reader():
    graph = chain(scribble, output="video")
    graph.add("other", largest, inputs={"image": "image"})
    graph.output(other="other")
    [result] = visiongraph.load(graph).run([photo()], workers=1)
    assert (result["video"].pixels[0, 0, 0], result["other"]) == (255, 200)
    assert results(chain(halve, scribble, largest)) == [255]


def test_arrays_that_are_no_pictures_stay_arrays():
    [counts] = results(chain(histogram))
    assert type(counts) is np.ndarray
    assert counts[200] == 80 * 80 * 3
    [drawn] = results(chain(histogram, chart, output="video"), "video")
    assert np.flatnonzero(drawn.pixels[0]).tolist() == [0, 200]


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([cut_and_copy, "detect.contours"], "other proportions"),
        ([fractions, "detect.contours"], "holds fractions"),
        ([fractions, "segment.threshold"], "is not uint8"),
        ([halve, "detect.contours"], "not height x width"),
        ([histogram, "segment.threshold"], "is no picture"),
    ],
)
def test_an_array_that_would_mislead_stops_the_run(steps, cause):
    with pytest.raises(NodeError, match=f"(?s)n0.*{cause}"):
        results(chain(*steps))


def test_boxes_beside_a_resized_array_get_a_warning(caplog):
    def count(image: np.ndarray, boxes: Detections) -> int:
        return len(boxes)

    given = {"image": Image(photo(), (0.5, 0.5)), "boxes": Detections([BOX])}
    assert run_node(as_node(count)(), [given]) == [1]
    assert "its array is resized" in caplog.text


def test_a_node_that_knows_the_scale_converts_its_own_boxes():
    def knowing(array: np.ndarray, image: Image) -> Detections:
        return Detections(image.to_input(find(array).boxes))

    half = Image(halve(photo()), (0.5, 0.5))
    [found] = run_node(as_node(knowing)(), [{"array": half.to("grey"), "image": half}])
    assert found.boxes.tolist() == [BOX]


def spot(image: Image) -> Detections:
    return Detections([[100, 60, 220, 180]])


def on_each(function, output="out"):
    graph = chain(spot)
    graph.add("own", function, inputs={"image": "image"}, each={"of": "n0"})
    graph.output(**{output: "own"})
    return results(graph, output)[0]


def test_a_function_of_arrays_runs_on_each_crop():
    def width(image: np.ndarray) -> int:
        return scribble(image).shape[1]

    def found(image: np.ndarray) -> Detections:
        return find(bright(image))

    assert on_each(width)["own"].tolist() == [120]
    assert on_each(found).boxes.tolist() == [BOX]
    assert whole_masks(on_each(declared).columns).sum() == 80 * 80
    assert on_each(scribble, "video").pixels[60:111, 100:151].min() == 255
