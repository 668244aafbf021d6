import numpy as np
import onnx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Detections, Image, InputError, Mask, Tracks, geometry, run_node
from visiongraph.media.footage import open_footage
from visiongraph_nodes.detect import Yolo
from visiongraph_nodes.detect.neural.regions import View
from visiongraph_nodes.detect.neural.trimming import laid_out, stacked, trimmed
from visiongraph_nodes.models.onnx.session import Session
from visiongraph_nodes.schedule import Changed, WhereToLook

SIDE = 256
SPOTS = np.array([[32, 32, 48, 48], [400, 48, 416, 64], [208, 208, 224, 224]])


def spot_model(path, cells=-1):
    """A YOLOX of one class, which puts a box on each white square of 8 pixels."""

    def level(stride):
        cell = [stride, stride]
        return f"""
        mean{stride} = AveragePool<kernel_shape={cell}, strides={cell}>(images)
        raw{stride} = Conv(mean{stride}, {"weights" if stride == 8 else "none"}, biases)
        """

    weights = np.zeros((6, 3))
    weights[4, 0] = 1 / 255
    text = f"""
    <ir_version: 8, opset_import: ["" : 13]>
    spots (float[1,3,{SIDE},{SIDE}] images) => (float[1,1344,6] output)
    <float[6,3,1,1] weights = {{{",".join(f"{w:f}" for w in weights.ravel())}}},
     float[6,3,1,1] none = {{{",".join("0" * 18)}}}, float[6] biases = {{0.5,0.5,0,0,0,1}},
     int64[3] flat = {{1,6,-1}}, int64[3] first = {{1,6,{cells}}}> {{
        {"".join(map(level, (8, 16, 32)))}
        a = Reshape(raw8, first)
        b = Reshape(raw16, flat)
        c = Reshape(raw32, flat)
        all = Concat<axis=2>(a, b, c)
        table = Transpose<perm=[0,2,1]>(all)
        output = Identity(table)
    }}"""
    onnx.save(onnx.parser.parse_model(text), path)
    return path


def spots_found(model, focus=None, *, one_run=False, **params):
    pixels = np.zeros((288, 512, 3), np.uint8)
    for left, top, right, bottom in SPOTS:
        pixels[top:bottom, left:right] = 255
    node = Yolo(model=model, min_score=0.46, layout="yolox", normalisation="bgr-255", **params)
    node.start()
    node._is_one_run = one_run
    found = node.process(Image(pixels), focus=focus)
    return found.boxes[np.lexsort(found.boxes.T)]


@pytest.fixture
def shapes(monkeypatch):
    """The height and width of each input that a model is given."""
    seen, run = [], Session.run

    def watched(self, inputs):
        seen.append(next(iter(inputs.values())).shape[2:])
        return run(self, inputs)

    monkeypatch.setattr(Session, "run", watched)
    return seen


@pytest.mark.parametrize(("trim", "rows"), [("never", SIDE), ("named", SIDE), ("always", 192)])
def test_a_users_file_gets_an_input_of_the_pictures_shape_only_if_asked(
    tmp_path, shapes, trim, rows
):
    assert spots_found(spot_model(tmp_path / "m.onnx"), trim=trim).tolist() == SPOTS.tolist()
    assert shapes[-1] == (rows, SIDE)


@pytest.mark.parametrize("one_run", [False, True])
def test_only_the_focus_is_searched_and_boxes_return_to_their_places(tmp_path, shapes, one_run):
    model = spot_model(tmp_path / "m.onnx")
    assert len(spots_found(model, Detections.empty(), trim="always")) == 0
    focus = Detections([[32, 32, 48, 48], [398, 36, 418, 76]])
    found = spots_found(model, focus, one_run=one_run, trim="always")
    # A crop's cells lie elsewhere than the picture's, by up to half of their 16 pixels.
    distances = abs(found[:, None] - SPOTS).max(axis=2)
    assert set(distances.argmin(axis=1)) == {0, 1}
    assert distances.min(axis=1).max() <= 8
    assert (shapes[-1][0] > 128) == one_run
    assert np.prod(shapes[-1]) < SIDE * 160


def test_a_model_with_its_size_built_in_is_used_as_it_is(tmp_path, monkeypatch, shapes):
    model = spot_model(tmp_path / "m.onnx", cells=1024)
    with pytest.raises(InputError, match="works only at its own input size"):
        spots_found(model, trim="always")
    monkeypatch.setattr("visiongraph_nodes.detect.neural.yolo.require_model", lambda *_: model)
    assert spots_found("yolox-nano", trim="named").tolist() == SPOTS.tolist()
    assert shapes[-1] == (SIDE, SIDE)


def test_a_model_that_runs_on_another_size_but_gives_other_boxes_is_refused(tmp_path):
    model = onnx.load(spot_model(tmp_path / "m.onnx"))
    # Its boxes grow with the number of cells that the input lacks.
    more = onnx.parser.parse_graph("""more (float table) => (float output)
    <float full = {8064}, float[6] gain = {0,0,0.0003,0.0003,0,0}> {
        count = Size(table)
        real = Cast<to=1>(count)
        lacking = Sub(full, real)
        growth = Mul(lacking, gain)
        output = Add(table, growth)
    }""")
    del model.graph.node[-1]
    model.graph.node.extend(more.node)
    model.graph.initializer.extend(more.initializer)
    onnx.save(model, tmp_path / "m.onnx")
    assert spots_found(tmp_path / "m.onnx").tolist() == SPOTS.tolist()
    with pytest.raises(InputError, match="works only at its own input size"):
        spots_found(tmp_path / "m.onnx", trim="always")


@pytest.mark.parametrize("name", ["yolox_nano", "yolov8n-seg-uint8"])
def test_a_real_model_finds_the_same_people_trimmed_or_says_that_it_cannot(data, name):
    [sample] = open_footage(str(data / "people/TUD-Campus")).samples(range(1))
    given = [{"image": sample.value}]
    params = {"model": data / f"models/{name}.onnx", "classes": ["person"]}
    if name != "yolox_nano":
        with pytest.raises(InputError, match="works only at its own input size"):
            Yolo(**params, trim="always").start()
        return
    [fixed], [freed] = (run_node(Yolo(**params, trim=trim), given) for trim in ("never", "always"))
    sure = fixed.boxes[fixed.scores > 0.6]
    assert len(sure) >= 3
    assert geometry.iou(sure, freed.boxes).max(axis=1).min() > 0.9


_BOX = st.tuples(st.integers(0, 600), st.integers(0, 300), st.integers(1, 39), st.integers(1, 59))


@given(st.lists(_BOX, max_size=9), st.booleans())
def test_every_box_lies_whole_on_a_crop_and_the_crops_lie_apart(boxes, is_stacked):
    boxes = geometry.from_xywh(np.reshape(boxes, (-1, 4)).astype(float))
    pixels = np.zeros((360, 640, 3), np.uint8)
    views = [
        View(pixels[:, :360], (0, 0), (False, False, True, False)),
        View(pixels[:, 280:], (280, 0), (True, False, False, False)),
    ]
    inputs = laid_out(trimmed(views, boxes, (416, 416), 32), (416, 416), 32)
    inputs = [list(stacked(inputs, 32))] if is_stacked and inputs else inputs
    is_held = np.zeros(len(boxes), bool)
    for places in inputs:
        taken = geometry.from_xywh(np.array([p.corner + p.size for p in places]))
        assert np.count_nonzero(geometry.intersections(taken, taken)) == len(places)
        for place in places:
            own = boxes - place.view.corner * 2
            is_held |= (own == geometry.clip(own, place.view.size)).all(axis=1)
            assert place.size == pytest.approx(np.multiply(place.view.size, 416 / 360), abs=0.5)
    assert is_held.all()


def test_the_places_to_look_are_the_blobs_tracks_and_hints_or_else_everything():
    image, moved = Image(np.zeros((100, 200, 3), np.uint8)), np.zeros((10, 20), bool)
    moved[2:4, 5:6] = True
    known = {
        "image": image,
        "tracks": Tracks([[0, 0, 9, 9]], [1]),
        "hints": Detections([[1, 2, 3, 4]]),
    }
    some, everything = run_node(
        WhereToLook(), [known | {"mask": Mask(moved, (0.1, 0.1))}, known | {"mask": None}]
    )
    assert some.boxes == pytest.approx(np.array([[50, 20, 60, 40], [0, 0, 9, 9], [1, 2, 3, 4]]))
    assert everything.boxes.tolist() == [[0, 0, 200, 100]]


def test_what_changed_since_the_last_search_is_marked_and_now_and_then_everything():
    empty = np.full((144, 200, 3), 100, np.uint8)
    entered = empty + 5
    entered[20:40, 50:60] = 160
    given = [{"image": Image(pixels)} for pixels in (empty, entered, entered, entered)]
    first, second, third, fourth = run_node(Changed(all_seconds=3), given, fps=1)
    assert first is None
    assert np.array_equal(second.pixels, entered[..., 0] == 160)
    assert not third.pixels.any()
    assert fourth is None
