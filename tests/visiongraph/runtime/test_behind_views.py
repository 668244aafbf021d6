"""A graph behind a crop or a turn gives what it gives on the cropped or turned footage."""

from typing import Annotated

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph import Columns, Detections, Image, Mask, NodeError, Tracks, as_node
from visiongraph.scene import random_scene

WIDTH, HEIGHT = 320, 180
CROP = {"type": "image.crop", "params": {"box": [40, 20, 300, 170]}}
TURN = {"type": "image.rotate", "params": {"degrees": 90}}
WARP = {"type": "image.rotate", "params": {"degrees": 20}}
SHIFT = 40, 20, 40, 20


@pytest.fixture(scope="module")
def frames():
    return list(random_scene(people=3, frames=40, size=(WIDTH, HEIGHT), seed=1))


def graph(nodes, outputs, *own):
    document = {"inputs": {"image": "Image"}, "nodes": nodes, "outputs": outputs}
    return visiongraph.load(document, nodes=[as_node(function) for function in own])


def behind(view, tracker="motion", *own):
    nodes = {
        "view": view | {"inputs": {"image": "image"}},
        "tracker": {"type": tracker, "inputs": {"image": "view"}},
    }
    return graph(nodes, {"tracks": "tracker"}, *own)


def rows(pipeline, frames, **options):
    tables = [result["tracks"] for result in pipeline.run(frames, **options)]
    assert sum(map(len, tables)) > 10
    return np.vstack([np.column_stack([tracks.ids, tracks.boxes]) for tracks in tables])


@pytest.fixture(scope="module")
def shifted(frames):
    cropped = [frame[20:170, 40:300] for frame in frames]
    return rows(visiongraph.load("motion"), cropped) + np.array([0, *SHIFT])


@pytest.mark.parametrize("workers", [1, 3])
def test_a_graph_behind_a_crop(frames, shifted, workers):
    assert np.array_equal(rows(behind(CROP), frames, workers=workers), shifted)


def test_a_graph_behind_a_turn(frames):
    upright = rows(visiongraph.load("motion"), frames)
    ids, x1, y1, x2, y2 = upright.T
    wanted = np.column_stack([ids, y1, WIDTH - x2, y2, WIDTH - x1])
    assert np.allclose(rows(behind(TURN), [np.rot90(frame) for frame in frames]), wanted)


def test_a_tracker_that_is_wired_by_hand(frames):
    def flat(view):
        nodes = {
            "view": view | {"inputs": {"image": "image"}},
            "found": {"type": "parts/motion-detector", "inputs": {"image": "view"}},
            "predict": {"type": "track.kalman_predict", "inputs": {"tracks": "previous(manage)"}},
            "costs": {
                "type": "associate.overlap",
                "inputs": {"tracks": "predict", "detections": "found"},
            },
            "pairs": {"type": "associate.assign", "inputs": {"costs": "costs"}},
            "correct": {"type": "track.kalman_correct", "inputs": {"tracks": "predict", **matched}},
            "manage": {"type": "manage.hits", "inputs": {"tracks": "correct", **matched}},
        }
        return graph(nodes, {"tracks": "manage"})

    matched = {"detections": "found", "matches": "pairs"}
    ids, x1, y1, x2, y2 = rows(flat(TURN | {"params": {"degrees": 0}}), frames).T
    wanted = np.column_stack([ids, y1, WIDTH - x2, y2, WIDTH - x1])
    assert np.allclose(rows(flat(TURN), [np.rot90(frame) for frame in frames]), wanted)


def derived(image: Image) -> Image:
    return image.with_pixels(image.pixels[20:170, 40:300])


def made(image: Image) -> Image:
    return Image(image.pixels[20:170, 40:300])


def cropped(image: Image) -> Image:
    return image.crop([40, 20, 300, 170])


@pytest.mark.parametrize("crop", [derived, made, cropped])
def test_a_crop_of_ones_own(frames, shifted, crop):
    assert np.array_equal(rows(behind({"type": crop.__name__}, "motion", crop), frames), shifted)


@pytest.mark.parametrize(
    "derive",
    [
        lambda image: image.with_pixels(image.pixels[20:170, 40:300].copy()),
        lambda image: image.with_pixels(image.pixels[:90, :160].copy()),
        lambda image: image.with_pixels(cv2.rotate(image.pixels, cv2.ROTATE_90_CLOCKWISE)),
        lambda image: Image(image.pixels[20:170, 40:200].copy()),
    ],
)
def test_a_picture_without_a_way_back_stops_its_node(frames, derive):
    def mine(image: Image) -> Image:
        return derive(image)

    blank = np.zeros_like(frames[0])
    with pytest.raises(NodeError, match=r"node 'view' .* is not known.*image\.crop\(box\)"):
        list(behind({"type": "mine"}, "motion", mine).run([blank, *frames]))


def test_a_crop_that_is_copied_and_resized_stops_its_node():
    def mine(image: Image) -> Image:
        return image.with_pixels(cv2.resize(image.pixels[20:170, 40:300], (400, 240)))

    texture = cv2.resize(np.random.default_rng(0).integers(0, 255, (30, 50, 3), "u1"), (320, 180))
    with pytest.raises(NodeError, match="is not known"):
        list(behind({"type": "mine"}, "motion", mine).run([texture]))


@pytest.mark.parametrize("size", [(160, 90), (200, 200), (500, 300)])
@pytest.mark.parametrize("change", [np.asarray, np.invert, lambda a: cv2.blur(a, (9, 9))])
def test_a_resize_passes(frames, size, change):
    def mine(image: Image) -> Image:
        return image.with_pixels(change(cv2.resize(image.pixels, size)))

    assert len(list(behind({"type": "mine"}, "motion", mine).run(frames[:2]))) == 2


def bright(image: Image) -> Mask:
    return Mask(image.to("grey").pixels > 127, image.scale)


def around(mask: Mask) -> Detections:
    x, y, width, height = cv2.boundingRect(mask.uint8)
    return Detections(mask.to_input(np.array([[x, y, x + width, y + height]])))


def lefts(found: Detections) -> list:
    return found.boxes[:, 0].tolist()


def covered(image: Image, mask: Mask) -> float:
    return image.pixels[mask.pixels].mean()


SQUARE = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
SQUARE[60:100, 120:180] = 255


@pytest.mark.parametrize("view", [CROP, TURN])
def test_nodes_of_ones_own_are_converted_once(view):
    nodes = {
        "view": view | {"inputs": {"image": "image"}},
        "small": {
            "type": "image.resize",
            "inputs": {"image": "view"},
            "params": {"short_side": 90},
        },
        "mask": {"type": "bright", "inputs": {"image": "small"}},
        "sharp": {"type": "bright", "inputs": {"image": "view"}},
        "found": {"type": "around", "inputs": {"mask": "mask"}},
        "lefts": {"type": "lefts", "inputs": {"found": "found"}},
        "mean": {"type": "covered", "inputs": {"image": "image", "mask": "sharp"}},
    }
    outputs = {name: name for name in ("sharp", "found", "lefts", "mean")}
    [result] = graph(nodes, outputs, bright, around, lefts, covered).run([SQUARE])
    assert np.allclose(result["found"].boxes, [[120, 60, 180, 100]], atol=1)
    assert result["lefts"] == result["found"].boxes[:, 0].tolist()
    assert np.array_equal(result["sharp"], SQUARE[..., 0] > 0)
    assert result["mean"] == 255


def test_boxes_that_only_pass_through_a_warp_do_not_grow():
    def shade(image: Image, found: Detections) -> Detections:
        return found.with_columns(top=[image.pixels[w].max() for w in image.windows(found.boxes)])

    nodes = {
        "view": WARP | {"inputs": {"image": "image"}},
        "mask": {"type": "bright", "inputs": {"image": "image"}},
        "found": {"type": "around", "inputs": {"mask": "mask"}},
        "shade": {"type": "shade", "inputs": {"image": "view", "found": "found"}},
    }
    [result] = graph(nodes, {"shade": "shade"}, bright, around, shade).run([SQUARE])
    assert result["shade"].boxes.tolist() == [[120, 60, 180, 100]]
    assert result["shade"]["top"].tolist() == [255]


def test_lines_and_their_files_are_in_the_inputs_pixels(frames, tmp_path, caplog):
    def counted(view, footage, line):
        params = {"tracker": "motion", "lines": {"gate": line}}
        nodes = {
            "view": view | {"inputs": {"image": "image"}},
            "count": {"type": "count", "inputs": {"image": "view"}, "params": params},
            "count/lines": {"params": {"anchor": "centre"}},
        }
        run = graph(nodes, {"tracks": "count", "lines": "count.lines"}).run(
            footage, folder=tmp_path / str(view["params"]["degrees"])
        )
        return [len(result["lines"].events) for result in run]

    x = np.median(rows(visiongraph.load("motion"), frames)[:, 1::2].mean(axis=1))
    plain = counted(TURN | {"params": {"degrees": 0}}, frames, [x, 0, x, HEIGHT])
    assert sum(plain)
    turned = [np.rot90(frame) for frame in frames]
    assert counted(TURN, turned, [0, WIDTH - x, HEIGHT, WIDTH - x]) == plain
    assert "its tracks were found in a turned picture" in caplog.text


def test_a_box_to_cover_is_in_the_inputs_pixels():
    def nobody(image: Image) -> Tracks:
        return Tracks.empty()

    params = {"boxes": [[120, 60, 180, 100]], "style": "black"}
    nodes = {
        "view": TURN | {"inputs": {"image": "image"}},
        "nobody": {"type": "nobody", "inputs": {"image": "view"}},
        "cover": {
            "type": "image.cover",
            "inputs": {"image": "view", "tracks": "nobody"},
            "params": params,
        },
    }
    [result] = graph(nodes, {"video": "cover", "tracks": "nobody"}, nobody).run([SQUARE | 100])
    assert np.array_equal(result["video"], np.rot90(~SQUARE & 100, -1))
    assert np.array_equal(result["video"].covered.like(Image(SQUARE)), SQUARE[..., 0] > 0)


def test_each_behind_a_turn_gets_upright_crops_and_gives_the_inputs_pixels():
    def height(image: Image) -> int:
        return image.size[1]

    nodes = {
        "view": TURN | {"inputs": {"image": "image"}},
        "mask": {"type": "bright", "inputs": {"image": "view"}},
        "found": {"type": "around", "inputs": {"mask": "mask"}},
        "tall": {"type": "height", "each": {"of": "found"}, "inputs": {"image": "view"}},
    }
    [result] = graph(nodes, {"tall": "tall"}, bright, around, height).run([SQUARE])
    assert result["tall"].boxes.tolist() == [[120, 60, 180, 100]]
    assert result["tall"]["tall"].tolist() == [60]


def test_a_trackers_state_does_not_cross_into_another_view(frames):
    def mine(image: Image, tracks: Annotated[Tracks, Columns("kalman_mean")]) -> int:
        return len(tracks)

    nodes = {
        "view": CROP | {"inputs": {"image": "image"}},
        "tracker": {"type": "motion", "inputs": {"image": "view"}},
        "mine": {"type": "mine", "inputs": {"image": "image", "tracks": "tracker"}},
    }
    with pytest.raises(NodeError, match="needs the column 'kalman_mean', which was made for"):
        list(graph(nodes, {"mine": "mine"}, mine).run(frames))
