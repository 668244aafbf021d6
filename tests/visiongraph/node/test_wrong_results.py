"""A node that would give a wrong result stops the run, under its own name."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import chain
from visiongraph import (
    Costs,
    Detections,
    Flow,
    Gives,
    GraphError,
    Image,
    Mask,
    Matches,
    Node,
    NodeError,
    SoftMask,
    Tracks,
    as_node,
    run_node,
)
from visiongraph.errors import ContractError

BOXES = [[0, 0, 10, 20], [30, 0, 40, 20], [60, 0, 70, 20]]
FOUND, TRACKS = Detections(BOXES), Tracks(BOXES[:2], [7, 8])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FOUND.with_columns(scores=[1, np.nan, 1]), "'scores' is nan in row 1"),
        (lambda: Detections(BOXES, np.inf), "'scores' is inf in row 0"),
        (lambda: TRACKS.with_columns(confidence=np.nan), "'confidence' is nan"),
        (lambda: Detections(BOXES, 1, np.array([0, np.nan, 1])), "'classes' must be whole"),
        (lambda: Detections(BOXES, 1, [0.9, 0.8, 0.7]), "'classes' must be whole"),
        (lambda: Matches([0, 1], [0.5, 1]), "rows must be whole"),
        (lambda: Matches([True, False], [0, 1]), "not booleans"),
        (lambda: SoftMask(np.array([[0, np.nan]])), "cannot be NaN"),
        (lambda: Flow(BOXES[:1], [np.full((1, 1, 2), np.nan)], (9, 9)), "finite"),
    ],
)
def test_a_value_that_is_no_number_stops_the_node_that_made_it(load, make, message):
    def spoil(x: int) -> object:
        return make()

    with pytest.raises(NodeError, match=f"node 'n0' failed on frame 0: .*{message}"):
        list(load(chain("spoil"), as_node(spoil)).run([0]))


def paired(result, tracks=TRACKS):
    def pair(tracks: Tracks, detections: Detections) -> type(result):
        return result

    return run_node(as_node(pair)(), [{"tracks": tracks, "detections": FOUND}])[0]


@pytest.mark.parametrize("shape", [(2, 2), (1, 3), (2, 4), (3, 2), (0, 0)])
def test_costs_need_a_row_for_each_track_and_a_column_for_each_detection(shape):
    with pytest.raises(ContractError, match=r"are \d x \d, for 2 track\(s\) and 3 detection"):
        paired(Costs(np.zeros(shape)))


def test_costs_keep_the_shape_of_the_costs_that_they_were_made_from():
    def short(costs: Costs) -> Costs:
        return Costs(costs.matrix[:, :-1])

    with pytest.raises(ContractError, match="are 2 x 2"):
        run_node(as_node(short)(), [{"costs": Costs(np.zeros((2, 3)))}])


def test_costs_may_be_empty_where_there_is_no_pair():
    assert paired(Costs.empty(), Tracks.empty()).matrix.size == 0


def test_matches_hold_rows_that_exist():
    assert len(paired(Matches([1], [2]))) == 1
    for wrong in Matches(TRACKS.ids, [0, 1]), Matches([0], [3]):
        with pytest.raises(ContractError, match="rows, from 0, and not ids"):
            paired(wrong)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "hook", ["__init__", "check_params", "start", "process", "flush", "finish"]
)
def test_sys_exit_is_a_failure_of_its_node(load, hook, workers):
    def leave(place):
        if place == hook:
            sys.exit(0)

    class Leaver(Node):
        def __init__(self):
            leave("__init__")

        def check_params(self):
            leave("check_params")

        def start(self):
            leave("start")

        def process(self, x: int) -> Iterator[int]:
            leave("process")
            yield x

        def flush(self):
            leave("flush")
            return ()

        def finish(self):
            leave("finish")

    with pytest.raises((NodeError, GraphError), match=r"'n0'.* called sys.exit\(0\) in `leave`"):
        list(load(chain("Leaver"), Leaver).run([0, 1], workers=workers))


LEAVER = """
import sys
from visiongraph import Image, Node

class Mark:
    def draw(self, canvas, image): {draw}

class Leaver(Node):
    def start(self): {start}
    def process(self, x: Image) -> Mark: return Mark()
    def finish(self): {finish}
"""


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("hook", ["start", "finish", "draw"])
def test_neither_a_run_nor_a_batch_succeeds_after_sys_exit(cli, sequence, count, hook):
    hooks = dict.fromkeys(["start", "finish", "draw"], "pass") | {hook: "sys.exit()"}
    Path("leaver.py").write_text(LEAVER.format(**hooks))
    Path("g.yaml").write_text("imports: [./leaver.py]\n" + chain("Leaver", kind="Image"))
    inputs = [sequence, shutil.copytree(sequence, "other")][:count]
    result = cli("run", "g.yaml", *inputs, "--out", "out")
    assert result.exit_code == 1
    assert f"sys.exit() in `{hook}`" in " ".join(result.output.split())


def median(image):
    return cv2.medianBlur(image.pixels, 3)


def halved(image):
    return cv2.pyrDown(image.pixels)


@pytest.fixture
def girondel_with(here, sequence):
    """Its boxes, with a node of the user's after the conversion to YCrCb."""

    def boxes(derive, gives=Image):
        def mine(image: Image) -> gives:
            return derive(image)

        nodes = {
            "mine": {"type": "mine", "inputs": {"image": "colour"}},
            "reference": {"inputs": {"image": "mine"}},
            "difference": {"inputs": {"image": "mine"}},
        }
        graph = visiongraph.load(
            {"extends": "girondel-paper", "nodes": nodes}, nodes=[as_node(mine)]
        )
        return [r["tracks"].boxes.tolist() for r in graph.run(sequence, frames=slice(25))]

    return boxes


def test_a_derived_picture_keeps_its_space_and_scale(girondel_with):
    stated = girondel_with(lambda image: Image(median(image), image.scale, "ycrcb"))
    assert any(stated)
    assert girondel_with(lambda image: image.with_pixels(median(image))) == stated


@pytest.mark.parametrize(
    ("derive", "message"),
    [
        (lambda image: Image(median(image), scale=image.scale), "given a picture in ycrcb"),
        (lambda image: Image(median(image), space=image.space), r"has the scale \(1.6, 1.6\)"),
        (lambda image: Image(halved(image), image.scale, image.space), r"scale \(0.8, 0.8\)"),
    ],
)
def test_a_picture_that_disagrees_with_its_source_stops_its_node(girondel_with, derive, message):
    with pytest.raises(NodeError, match=f"node 'mine' failed on frame 0: .*{message}"):
        girondel_with(derive)


PICTURE = Image(np.zeros((40, 60, 3), np.uint8), (0.5, 0.5), "hsv")


def test_a_mask_needs_the_scale_of_its_picture():
    def dark(image: Image) -> Mask:
        return Mask(image.pixels[..., 2] < 9)

    with pytest.raises(ContractError, match=r"has the scale \(0.5, 0.5\)"):
        run_node(as_node(dark)(), [{"image": PICTURE}])


def test_pictures_that_say_what_they_are_pass(load):
    def stated(x: Image) -> Image:
        return Image(x.to("bgr").pixels, x.scale, "bgr")

    def plain(x: Image) -> Image:
        return Image(median(x), x.scale)

    def crop(x: Image) -> Annotated[Image, Gives("a crop", place="crop")]:
        return Image(x.pixels[:20, :30], x.scale)

    def thumbnail(x: Image) -> Image:
        return Image(halved(x))

    nodes = [as_node(function) for function in (stated, plain, crop, thumbnail)]
    graph = load(chain(*(node.__name__ for node in nodes), kind="Image"), *nodes)
    assert [result["y"].size for result in graph.run([PICTURE])] == [(15, 10)]


def test_with_pixels_keeps_boxes_in_place():
    wide = PICTURE.with_pixels(np.zeros((20, 90, 3), np.uint8))
    assert wide.space == "hsv"
    assert wide.to_input(np.array([[0, 0, 90, 20]])).tolist() == [[0, 0, 120, 80]]
    grey = PICTURE.with_pixels(PICTURE.pixels[..., 2])
    assert (grey.space, grey.with_pixels(PICTURE.pixels).space) == ("grey", "bgr")
    assert Mask(np.ones((4, 4)), (2, 2)).with_pixels(np.ones((2, 2))).scale == (1, 1)
