"""`each` on scenes whose truth is known: boxes of one grey level on black."""

import gc
import weakref
from collections import deque
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np
import pytest

import visiongraph as vg
from visiongraph import Detections, Frame, Image, Mask, Node, Param, Status, Tracks, as_node
from visiongraph.messages.shapes import whole_masks
from visiongraph.runtime import waiting
from visiongraph.runtime.each import thinning

FPS, SIZE = 10, (160, 120)
LEFT, RIGHT = [10, 10, 40, 60], [100, 30, 120, 90]


def level(image: Image) -> int:
    return int(np.median(image.pixels))


@as_node
def word(image: Image) -> str:
    return "light" if image.pixels.mean() > 100 else "dark"


@as_node
def corner(image: Image, frame: Frame) -> Detections:
    assert frame.size == image.size
    return Detections([[1, 2, 5, 8]], keypoints=[[[3, 4, 1]]])


class Calls(Node):
    live: ClassVar = weakref.WeakSet()

    def start(self):
        self.count = 0
        Calls.live.add(self)

    def process(self, image: Image) -> int:
        self.count += 1
        return self.count


class Late(Node):
    hold_back: int = Param(5)

    def start(self):
        self.held = deque()

    def process(self, tracks: Tracks) -> Iterator[Tracks]:
        self.held.append(tracks)
        if len(self.held) > self.hold_back:
            yield self.held.popleft()

    def flush(self):
        yield from self.held


def painted(table, levels):
    pixels = np.zeros((*SIZE[::-1], 3), np.uint8)
    for (x1, y1, x2, y2), value in zip(table.boxes.astype(int).clip(0), levels, strict=True):
        pixels[y1:y2, x1:x2] = value
    return pixels


def graph(kind, *, late=False, objects="Tracks", outputs=None, more=None, **each):
    nodes = {"late": {"type": "Late", "inputs": {"tracks": "things"}}} if late else {}
    of = "late" if late else "things"
    nodes["it"] = {"type": kind, "inputs": {"image": "image"}, "each": {"of": of, **each}}
    return {
        "inputs": {"image": "Image", "things": objects},
        "nodes": nodes | (more or {}),
        "outputs": outputs or {"out": "it"},
    }


def load(document, *classes, **params):
    return vg.load(document, params, nodes=[level, word, corner, Calls, Late, *classes])


def run(document, scene, *classes, **options):
    """A scene has a table and the levels of its boxes for each frame."""
    pictures, tables = [painted(*frame) for frame in scene], [table for table, _ in scene]
    results = load(document, *classes).run(pictures, inputs={"things": tables}, fps=FPS, **options)
    return list(results)


def column(results, name="it", row=0):
    return [result["out"][name].tolist()[row] for result in results]


def one(levels, boxes=None, **columns):
    boxes = boxes or [LEFT] * len(levels)
    return [
        (Tracks([box], [7], **{name: values[n] for name, values in columns.items()}), [value])
        for n, (box, value) in enumerate(zip(boxes, levels, strict=True))
    ]


def test_each_track_and_detection_gets_the_value_of_its_own_crop():
    for table in (Tracks([LEFT, RIGHT], [9, 4]), Detections([LEFT, RIGHT])):
        [result] = run(graph("level", objects=type(table).__name__), [(table, [50, 200])])
        assert result["out"]["it"].tolist() == [50, 200]
        assert result["out"].boxes.tolist() == [LEFT, RIGHT]


def test_seconds_runs_at_once_and_then_that_often():
    results = run(graph("level", seconds=1), one(range(1, 26)))
    assert column(results) == [1] * 10 + [11] * 10 + [21] * 5


@pytest.mark.parametrize(
    ("keep", "expected"),
    [
        ("latest", [10, 40, 40, 10, 70]),
        ("vote", [10, 10, 40, 40, 40]),
        ("mean", [10, 25, 30, 25, 34]),
        ("best", [10, 10, 40, 40, 40]),
    ],
)
def test_keep(keep, expected):
    boxes = [LEFT, LEFT, [10, 10, 60, 80], LEFT, [0, 0, 100, 100]]
    assert column(run(graph("level", keep=keep), one([10, 40, 40, 10, 70], boxes))) == expected


def test_predicted_cut_off_and_hidden_sightings_are_skipped():
    behind = Tracks([LEFT, [5, 5, 45, 80]], [7, 8]), [3, 3]
    scene = [*one([1], seen=[False]), *one([2], [[-5, 10, 20, 60]]), behind, *one([4, 5])]
    assert column(run(graph("level", seconds=1), scene)) == [None, None, None, 4, 4]
    assert column(run(graph("level", seconds=1, late=True), scene)) == [4] * 5


def test_a_track_that_is_never_whole_gets_a_value_until_it_is():
    cut_off = [[10, 60, 40, 120]] * 40
    scene = one([10] * 40 + [200], [*cut_off, LEFT])
    results = run(graph("word", seconds=1, keep="vote"), scene)
    assert column(results) == [""] * 20 + ["dark"] * 20 + ["light"]


def test_with_hindsight_a_brief_track_at_the_edge_gets_the_value_of_its_largest_sighting():
    boxes = [[0, 10, width, 60] for width in (5, 20, 10)]
    for after in (0, 40):
        scene = [*one([1, 2, 3], boxes), *[(Tracks.empty(), [])] * after]
        assert column(run(graph("level", seconds=1, late=True), scene)[:3]) == [2, 2, 2]


def test_a_vote_is_on_the_name_and_never_on_its_score():
    @as_node
    def scored(image: Image) -> dict:
        return {"score": float(image.pixels.mean()), "name": "ab"[int(image.pixels.max() > 9)]}

    @as_node
    def pair(image: Image) -> tuple[str, float]:
        return "a", 0.5

    results = run(graph("scored", keep="vote"), one([1, 11, 12]), scored)
    assert column(results, "it_name") == ["a", "a", "b"]
    with pytest.raises(vg.NodeError, match="cannot vote on fractions"):
        run(graph("pair", keep="vote"), one([1]), pair)


def test_a_failure_names_the_crop():
    @as_node
    def broken(image: Image) -> int:
        return 1 // 0

    with pytest.raises(vg.NodeError, match=r"on the crop \[10, 10, 40, 60\]"):
        run(graph("broken"), one([1]), broken)


def test_boxes_and_keypoints_come_back_with_the_id_that_the_user_sees():
    tracks = Tracks([LEFT, RIGHT, LEFT], [9, 4, 5], status=[1, 1, Status.LOST])
    for outputs in ({"found": "it"}, {"tracks": "things", "found": "it"}):
        [result] = run(graph("corner", outputs=outputs), [(tracks, [1, 1, 1])], taps=["things"])
        assert result["found"].boxes.tolist() == [[11, 12, 15, 18], [101, 32, 105, 38]]
        assert result["found"]["keypoints"][:, 0].tolist() == [[13, 14, 1], [103, 34, 1]]
        assert result["found"]["parent"].tolist() == [1, 2]


def test_a_mask_comes_back_as_an_instance_mask_and_a_picture_is_pasted():
    class Both(NamedTuple):
        top: Mask
        negative: Image

    @as_node
    def both(image: Image) -> Both:
        top = np.tri(*image.size[::-1], dtype=bool)
        return Both(Mask(top, image.scale), image.with_pixels(255 - image.pixels))

    outputs = {"masks": "it.top", "picture": "it.negative"}
    [result] = run(graph("both", outputs=outputs), one([55]), both)
    truth = np.zeros(SIZE[::-1], bool)
    truth[10:60, 10:40] = np.tri(50, 30)
    assert (whole_masks(result["masks"].columns)[0] == truth).all()
    assert (result["picture"].pixels == painted(Detections([LEFT]), [200])).all()


def test_functions_of_arrays_give_values_boxes_and_pictures():
    @as_node
    def colour(image: np.ndarray) -> np.ndarray:
        return image.mean(axis=(0, 1))

    @as_node
    def middle(image: np.ndarray) -> Detections:
        return Detections([[0, 0, image.shape[1] / 2, image.shape[0] / 2]])

    @as_node
    def inverted(image: np.ndarray) -> np.ndarray:
        return 255 - image

    assert column(run(graph("colour", keep="mean"), one([10, 20]), colour))[1] == [15] * 3
    assert run(graph("middle"), one([9]), middle)[0]["out"].boxes.tolist() == [[10, 10, 25, 35]]
    [result] = run(graph("inverted", outputs={"video": "it"}), one([55]), inverted)
    assert (result["video"].pixels == painted(Detections([LEFT]), [200])).all()


def test_several_values_and_a_mapping_become_columns():
    class Answer(NamedTuple):
        name: str
        score: float
        more: dict

    @as_node
    def answer(image: Image) -> Answer:
        return Answer("a", 0.5, {"colour": image.pixels[0, 0]})

    [result] = run(graph("answer"), one([9]), answer)
    extras = {name: values.tolist() for name, values in result["out"].extras.items()}
    assert extras == {"it": ["a"], "it_score": [0.5], "it_more_colour": [[9, 9, 9]]}


def test_state_is_for_each_track_and_is_freed_when_it_ends():
    scene = [(Tracks([LEFT, RIGHT], [0, 1 + n // 3]), [1, 1]) for n in range(300)]
    most = 0
    with load(graph("Calls")).open(fps=FPS) as stream:
        for n, (tracks, levels) in enumerate(scene):
            [result] = stream.push(painted(tracks, levels), inputs={"things": tracks})
            assert result["out"]["it"].tolist() == [n + 1, n % 3 + 1]
            if n % 100 == 99:
                gc.collect()
                most = max(most, len(Calls.live))
    assert 2 <= most <= 3


def test_a_graph_runs_on_each_crop_with_its_own_previous_values(tmp_path):
    @as_node
    def total(now: int, before: int | None = None, times: int = 1) -> int:
        return now * times + (before or 0)

    (tmp_path / "sum.yaml").write_text(
        "inputs: {image: Image}\noutputs: {sum: add}\nnodes:\n"
        "  level: {type: level, inputs: {image: image}}\n"
        "  add: {type: total, inputs: {now: level, before: previous(add)}}\n"
    )
    document = graph(str(tmp_path / "sum.yaml"), seconds=0.2)
    document["nodes"]["it/add"] = {"params": {"times": 2}}
    scene = [(Tracks([LEFT, RIGHT], [1, 2]), [1, 10])] * 5
    results = run(document, scene, total)
    assert [column(results, row=row) for row in (0, 1)] == [[2, 2, 4, 4, 6], [20, 20, 40, 40, 60]]


def test_a_stateless_node_starts_once_and_gets_one_batch_a_frame():
    log = []

    class Model(Node):
        stateless = True

        def start(self):
            log.append("start")

        def process(self, image: Image) -> int:
            raise AssertionError

        def process_batch(self, images):
            log.append(len(images))
            return [image.size[0] for image in images]

    scene = [(Tracks([LEFT, RIGHT], [n, n + 100]), [1, 1]) for n in range(3)]
    assert column(run(graph("Model"), scene, Model), row=1) == [20] * 3
    assert log == ["start", 2, 2, 2]


def test_when_limits_the_runs_and_the_value_stays():
    document = graph("level", more={"tick": {"type": "schedule.every", "params": {"rate": 10 / 3}}})
    document["nodes"]["it"]["when"] = "tick"
    assert column(run(document, one(range(1, 8)))) == [1, 1, 1, 4, 4, 4, 7]


def test_boxes_found_in_crops_can_be_cropped_in_turn():
    inner = {"type": "level", "inputs": {"image": "image"}, "each": {"of": "it"}}
    document = graph("corner", more={"a": inner}, outputs={"out": "a"})
    [result] = run(document, [(Tracks([LEFT, RIGHT], [9, 4]), [50, 200])])
    assert result["out"]["a"].tolist() == [50, 200]
    assert result["out"]["parent"].tolist() == [1, 2]


def random_scene(seed, frames=60):
    random = np.random.default_rng(seed)
    scene = []
    for n in range(frames):
        ids = np.flatnonzero(random.random(5) < 0.8) + 5 * (n // 25)
        starts = random.integers(-10, 110, (len(ids), 2))
        boxes = np.hstack([starts, starts + random.integers(11, 40, (len(ids), 2))])
        tracks = Tracks(boxes, ids, seen=random.random(len(ids)) < 0.8)
        scene.append((tracks, random.integers(0, 255, len(ids))))
    return scene


@pytest.mark.parametrize("keys", [{}, {"seconds": 0.3, "keep": "mean"}])
def test_results_depend_neither_on_workers_nor_on_where_pictures_wait(monkeypatch, keys):
    document, scene = graph("level", late=True, **keys), random_scene(1)
    expected = [result["out"] for result in run(document, scene, workers=1)]
    monkeypatch.setattr(waiting, "MOST_BYTES", 2 * 3 * SIZE[0] * SIZE[1])
    for workers in (1, 4):
        assert [result["out"] for result in run(document, scene, workers=workers)] == expected


def test_large_pictures_wait_only_a_few_a_second():
    thin, picture = thinning.Thinning(seconds=1), Image(np.zeros((4, 4), np.uint8))
    kept = [n for n in range(250) if thin(Frame(n, n / 25, 1 / 25, (1920, 1080)), picture)[0]]
    assert kept[-3:] == [232, 238, 244]


def test_a_detector_that_never_runs_on_a_waiting_picture_still_gives_sightings(monkeypatch):
    monkeypatch.setattr(thinning, "_BYTES_A_SECOND", 1)
    scene = one(range(1, 31), seen=[n % 5 == 1 for n in range(30)])
    assert set(column(run(graph("level", seconds=1, late=True), scene))) == {4, 14, 24}


def test_a_node_that_cannot_start_is_named_once():
    document = graph("detect.yolo")
    with pytest.raises(vg.InputError, match=r"^node 'it' cannot start: it needs a detector"):
        run(document, one([1]))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (graph("track-people"), "looks ahead"),
        (graph("level", of="image"), "needs tracks or detections, but 'image' gives Image"),
        (graph("level", of="thing"), "Did you mean 'things'"),
        (graph("level", objects="Detections", seconds=1), "cannot use `seconds`"),
        (graph("level", keep="median"), "latest"),
        (graph("level", seconds=-1), "seconds"),
        (graph("level", second=1), "Did you mean 'seconds'"),
        (graph("word", keep="mean"), "Use `keep: vote`"),
        (graph("corner", keep="vote"), "no value to keep"),
        (graph("level", more={"it": {"type": "level", "each": "things"}}), "of: things"),
        (
            graph("level", more={"a": {"type": "refine.clip", "each": {"of": "things"}}}),
            "nothing to crop",
        ),
        (
            graph("level", more={"seen": graph("level")["nodes"]["it"]}),
            "would overwrite the column 'seen'",
        ),
    ],
)
def test_refusals(document, message):
    with pytest.raises(vg.GraphError, match=message):
        load(document)


def test_a_setting_changes_a_key_of_each():
    pipeline = load(graph("level", seconds=1), **{"it.each.seconds": 0.2})
    scene = one([1, 2, 3])
    results = pipeline.run(
        [painted(*f) for f in scene], inputs={"things": [t for t, _ in scene]}, fps=FPS
    )
    assert column(results) == [1, 1, 3]
