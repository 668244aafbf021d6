import re
from functools import cache

import cv2
import numpy as np
import pytest

import visiongraph
from tests.conftest import require
from tests.support import first_frames, recall
from visiongraph import Detections, Image, InputError, Mask, geometry, run_node
from visiongraph_nodes.detect import Cascade
from visiongraph_nodes.detect.cascade.grouping import grouped
from visiongraph_nodes.detect.cascade.opencv_file import read_cascade, stock_file
from visiongraph_nodes.detect.cascade.scan import Scanner

FACES = ["frontalface_default", "frontalface_alt", "frontalface_alt2", "frontalface_alt_tree"]
BODIES = ["fullbody", "upperbody", "lowerbody"]

# One stump that passes a window whose right half is brighter than its left.
EDGE = """<?xml version="1.0"?>
<opencv_storage><cascade><stageType>BOOST</stageType><featureType>HAAR</featureType>
<height>8</height><width>8</width>
<stages><_><stageThreshold>0.5</stageThreshold><weakClassifiers><_>
<internalNodes>0 -1 0 1.5</internalNodes><leafValues>0. 1.</leafValues>
</_></weakClassifiers></_></stages>
<features><_><rects><_>0 0 8 8 -1.</_><_>4 0 4 8 2.</_></rects></_></features>
</cascade></opencv_storage>"""
EDGE_OF_OPENCV_1 = """<opencv_storage><edge type_id="opencv-haar-classifier"><size>8 8</size>
<stages><_><trees><_><_><!-- root -- node -->
<feature><rects><_>0 0 8 8 -1.</_><_>4 0 4 8 2.</_></rects><tilted>0</tilted></feature>
<threshold>1.5</threshold><left_val>0.</left_val><right_val>1.</right_val></_></_></trees>
<stage_threshold>0.5</stage_threshold><parent>-1</parent><next>-1</next></_></stages>
</edge></opencv_storage>"""
STEP = np.repeat(np.uint8([[0, 200]]), [4, 16], axis=1).repeat(8, axis=0)


@cache
def stock(name):
    require(hasattr(cv2, "CascadeClassifier"), "this build of OpenCV has no cascades")
    return read_cascade(stock_file(name))


def rows(boxes):
    return set(map(tuple, np.reshape(boxes, (-1, 4)).tolist()))


def detect(image, ports=None, **params):
    return run_node(Cascade(**params), [{"image": image, **(ports or {})}])[0]


@pytest.fixture(scope="module")
def crowd(data):
    return first_frames(data / "faces/ChokePoint", 281)[0][-1]["image"]


@pytest.fixture(scope="module")
def street(data):
    return first_frames(data / "people/PETS09-S2L1", 1)[0][0]["image"]


@pytest.mark.parametrize("name", [*FACES, "profileface", *BODIES])
def test_raw_windows_are_those_of_opencv(name, crowd, street):
    grey = (street if name in BODIES else crowd).to("grey").pixels
    [ours] = Scanner([stock(name)]).windows(grey)
    theirs = cv2.CascadeClassifier(str(stock_file(name))).detectMultiScale(grey, 1.1, 0)
    assert len(theirs) > 5
    # Another processor may round one window at a threshold the other way.
    assert len(rows(geometry.to_xywh(ours)) ^ rows(theirs)) <= 1


def test_grouping_is_that_of_opencv(crowd):
    [windows] = Scanner([stock("frontalface_default")]).windows(crowd.to("grey").pixels)
    boxes, counts = grouped(windows, 2)
    theirs, their_counts = cv2.groupRectangles(geometry.to_xywh(windows).astype(int).tolist(), 2)
    assert len(counts) > 2
    assert counts.tolist() == np.ravel(their_counts).tolist()
    assert geometry.to_xywh(boxes) == pytest.approx(theirs, abs=0.51)


@pytest.mark.parametrize("name", ["profileface", "upperbody"])
def test_a_mirrored_cascade_finds_the_mirror_image(name, crowd):
    # With a huge step only the first level is scanned, whose grid of windows is symmetric.
    cascade, total = stock(name), 0
    for side in range(60, 400, 10):
        grey = cv2.resize(crowd.to("grey").pixels, (side, side * 3 // 4))
        [plain] = Scanner([cascade], 1000, skip=False).windows(grey)
        [mirrored] = Scanner([cascade.mirrored()], 1000, skip=False).windows(grey[:, ::-1])
        mirrored[:, [0, 2]] = side - mirrored[:, [2, 0]]
        assert rows(mirrored) == rows(plain)
        total += len(plain)
    assert total > 3


def test_cascades_that_share_a_pyramid_find_what_each_finds_alone(crowd):
    grey = crowd.to("grey").pixels[:, 1:]
    cascades = [stock(name) for name in ("frontalface_default", "upperbody", "profileface")]
    for cascade, together in zip(cascades, Scanner(cascades).windows(grey), strict=True):
        assert np.array_equal(together, Scanner([cascade]).windows(grey)[0])


def test_a_view_is_the_side_of_the_picture_that_the_face_is_turned_to(data):
    stock("profileface")
    folder = data / "train/faces/pointing04"
    for pan, view in ((75, "left"), (-75, "right"), (0, "frontal")):
        files = sorted(folder.glob(f"*_+0_{pan:+d}.jpg"))
        pictures = [{"image": Image(cv2.imread(str(file)))} for file in files]
        views = np.concatenate(
            [d["view"] for d in run_node(Cascade(profile="profileface"), pictures)]
        )
        assert len(views) > 3
        assert (views == view).mean() > 0.8


def test_faces_are_found_in_the_pixels_of_the_input(data):
    stock("frontalface_alt2")
    frames, truth = first_frames(data / "faces/FaceOcc1", 5)
    halves = [{"image": Image(f["image"].pixels[::2, ::2], (0.5, 0.5))} for f in frames]
    found = run_node(Cascade(), halves)
    assert recall(truth, found) == 1
    assert all(0.5 < score < 1 for one in found for score in one.scores)


def test_limits_keep_just_the_windows_that_they_allow(crowd):
    stock("frontalface_alt2")
    everything = detect(crowd, min_neighbours=0).boxes
    heights = geometry.sizes(everything)[:, 1]
    middle = np.median(heights)
    sized = detect(
        crowd, min_neighbours=0, min_size=(middle - 1) / 600, max_size=(middle + 1) / 600
    )
    assert rows(sized.boxes) == rows(everything[abs(heights - middle) <= 1])

    split = int(np.median(everything[:, 2])) // 4 * 4
    left = Mask(np.tile(np.arange(200) < split // 4, (150, 1)), (0.25, 0.25))
    shares = geometry.mask_coverage(left, everything)
    masked = rows(detect(crowd, {"mask": left}, min_neighbours=0, min_coverage=0.5).boxes)
    assert set() < rows(everything[shares > 0.7]) <= masked <= rows(everything[shares > 0.3])

    region = Detections([[0, 0, split, 600]])
    inside = rows(detect(crowd, {"regions": region}, min_neighbours=0, margin=0).boxes)
    assert set() < rows(everything[everything[:, 2] < split - 1]) <= inside < rows(everything)
    assert not len(detect(crowd, {"regions": Detections.empty()}))


@pytest.mark.parametrize("shape", [(1, 1), (19, 300), (20, 20), (21, 23, 3), (300, 20)])
def test_tiny_pictures_hold_no_face(shape):
    stock("profileface")
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert not len(detect(Image(noise), profile="profileface"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [EDGE, EDGE_OF_OPENCV_1])
def test_a_file_of_either_layout_is_read(here, text, encoding):
    (here / "edge.xml").write_text(text, encoding, newline="\r\n")
    assert detect(Image(STEP), model="edge.xml", min_neighbours=0).boxes.tolist() == [[0, 0, 8, 8]]


def test_a_path_starts_from_the_graph_file(here):
    (here / "mine").mkdir()
    (here / "mine/edge.xml").write_text(EDGE)
    (here / "mine/edges.yaml").write_text(
        "inputs: {image: Image}\noutputs: {found: edges}\nnodes:\n  edges: {type: detect.cascade, "
        "inputs: {image: image}, params: {model: edge.xml, min_neighbours: 0}}"
    )
    [result] = visiongraph.load("mine/edges.yaml").run([STEP])
    assert len(result["found"])


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("</cascade>", "", "not well-formed XML"),
        ("stages", "steps", "no <stages>"),
        ("HAAR", "LBP", "its features are LBP"),
        ("4 0 4 8 2.", "5 0 4 8 2.", "outside the window"),
        ("4 0 4 8 2.", "4 0 4 8", "is not 5 number"),
        ("0 -1 0 1.5", "0 -1 7 1.5", "a feature or a leaf that is not there"),
        ("0 -1 0 1.5", "3 -1 0 1.5", "does not lead to a later split"),
        ("0 -1 0 1.5", "0 -1 0 nan", "is not a list of number"),
        ("<width>8", "<width>80000", "its window is 80000x8"),
    ],
)
def test_a_bad_file_is_refused_with_its_fault(here, old, new, reason):
    (here / "bad.xml").write_text(EDGE.replace(old, new))
    with pytest.raises(InputError, match=rf"bad\.xml is not a Haar cascade.*{re.escape(reason)}"):
        read_cascade(here / "bad.xml")


def test_a_missing_stock_file_says_how_to_get_it(here, monkeypatch):
    monkeypatch.setattr(cv2.data, "haarcascades", str(here))
    with pytest.raises(InputError, match=r"pip install .*opencv-contrib-python-headless"):
        detect(Image(STEP))
    (here / "haarcascade_eye.xml").write_text(EDGE)
    with pytest.raises(InputError, match="Did you mean 'eye'"):
        detect(Image(STEP), model="eyes")
