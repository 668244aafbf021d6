from pathlib import Path

import cv2
import numpy as np
import pytest

from visiongraph import Image, geometry, run_node
from visiongraph_nodes.detect import Wavelets
from visiongraph_nodes.learn.faces import read_faces
from visiongraph_nodes.learn.skin.ratios import linear_bins
from visiongraph_nodes.learn.wavelets import passes, recipe
from visiongraph_nodes.models.face_contours import read_templates
from visiongraph_nodes.segment import SkinTable

QUICK = "--passes", 3, "--samples", 1000


def clutter(seed, side=96):
    blotches = np.random.default_rng(seed).integers(0, 256, (side // 8, side // 8), np.uint8)
    return cv2.resize(blotches, (side, side), interpolation=cv2.INTER_CUBIC)


def face(seed):
    """A drawn face whose box, from the forehead to the chin, is 28, 24, 40, 50."""
    pixels = cv2.ellipse(clutter(seed), (48, 48), (22, 28), 0, 0, 360, 180, -1)
    for corners in (((35, 39), (43, 44)), ((53, 39), (61, 44)), ((40, 61), (56, 64))):
        cv2.rectangle(pixels, *corners, 40, -1)
    return pixels


def landmarks(width):
    angles = np.linspace(np.pi, 0, 17)
    jaw = np.column_stack([48 + width * np.cos(angles), 44 + 32 * np.sin(angles)])
    points = np.vstack([jaw, [(48, 50)] * 19, [(39, 42)] * 6, [(57, 42)] * 6, [(48, 62)] * 20])
    return " ".join(f"{value:.1f}" for value in points.ravel())


@pytest.fixture
def train(cli):
    for folder, make in (("faces", face), ("empty", clutter)):
        Path(folder).mkdir()
        for n in range(24):
            cv2.imwrite(f"{folder}/{n}.png", make(n))
    rows = "".join(f"{n}.png,{landmarks(20 + 6 * (n % 3 == 0))}\n" for n in range(24))
    Path("faces/labels.csv").write_text(f"file,landmarks_xy\n{rows}")
    return lambda recipe, *more: cli("train", recipe, *more, "--out", "m.npz")


def test_a_trained_model_finds_its_faces_and_a_resumed_one_is_the_same(train, monkeypatch):
    monkeypatch.setattr(passes, "_ROUNDS", 3)
    monkeypatch.setattr(passes, "_MOST_FACES", 50)
    done = train("wavelets", "faces", "empty", *QUICK, "--workers", 1)
    assert (done.exit_code, "| frontal |" in done.stdout) == (0, True), done.output
    scene = clutter(99, 200)
    scene[80:176, 40:136] = face(98)
    found = run_node(Wavelets(model="m.npz"), [{"image": Image(scene)}])[0].maxima(0.5)
    assert geometry.centres(found.boxes)[0] == pytest.approx([88, 128], abs=4)
    assert abs(found["pose"][0]) < 1

    whole = Path("m.npz").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(recipe, "finished", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        assert train("wavelets", "faces", "empty", *QUICK, "--replace").exit_code == 130
    assert Path("m.npz").read_bytes() == whole
    resumed = train("wavelets", "faces", "empty", *QUICK, "--replace")
    assert ("resuming" in resumed.stderr, "pass 1" in resumed.stderr) == (True, False)
    assert Path("m.npz").read_bytes() == whole


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (
            "file,landmarks_xy\n1.png,1 2 3",
            "labels.csv:2: landmarks_xy needs the x and y of 30 or 68",
        ),
        ("file,view\n1.png,rihgt", "Did you mean 'right'"),
        ("file\n1.png\n1.png", "labels.csv:3: '1.png' has a row already"),
        ("file,x,y,w,h\n1.png,500,0,40,40", "It must lie in the picture"),
        ("file,group\n" + "".join(f"{n}.png,a\n" for n in range(24)), "all of one group"),
    ],
)
def test_bad_labels_are_refused(train, labels, message):
    Path("faces/labels.csv").write_text(labels)
    done = train("wavelets", "faces", "empty")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output


def test_groups_are_held_out_whole_across_small_tables(here):
    for folder in range(6):
        Path(f"all/{folder}").mkdir(parents=True)
        for n in range(4):
            cv2.imwrite(f"all/{folder}/{n}.png", face(n))
        rows = "".join(f"{n}.png,person {folder % 3}\n" for n in range(4))
        Path(f"all/{folder}/labels.csv").write_text(f"file,group\n{rows}")
    assert {held.file.parent.name for held in read_faces(Path("all"))[1]} == {"1", "4"}


def test_two_kinds_of_outline_give_two_templates(train):
    assert train("contours", "faces", "--templates", 2, "--stay", 0.8).exit_code == 0
    templates = read_templates(Path("m.npz"))
    boxes = templates.boxes(np.array([[0, 0, 0, 55, n, 1] for n in range(2)]))
    order = np.argsort(boxes[:, 2])
    assert geometry.sizes(boxes)[order, 0] == pytest.approx([40, 52], abs=1.5)
    assert templates.priors[order] == pytest.approx([2 / 3, 1 / 3], abs=0.06)
    assert templates.transitions.diagonal() == pytest.approx(0.8 + 0.2 * templates.priors)
    assert "too few" in train("contours", "empty", "--replace").stderr


def test_linear_binning_keeps_the_mean_and_wraps_the_hue():
    counts = linear_bins(np.array([[41, 100, 77], [179, 100, 77]]))
    assert counts.sum() == pytest.approx(2)
    assert counts.sum(axis=(0, 2)) @ (16 * np.arange(16) + 8) / 2 == pytest.approx(100.5)
    assert counts.sum(axis=(1, 2))[[89, 0]] == pytest.approx([0.75, 0.25])


def test_a_skin_table_learns_its_colour_and_a_missing_mask_is_named(cli):
    Path("photos").mkdir()
    photo, mask = np.full((20, 20, 3), (40, 60, 200), np.uint8), np.zeros((20, 20), np.uint8)
    photo[:8], mask[:8] = (200, 120, 40), 255
    for n in range(5):
        cv2.imwrite(f"photos/{n}.png", photo)
        cv2.imwrite(f"photos/{n}_mask.png", mask)
    assert cli("train", "skin", "photos", "--out", "m.npz").exit_code == 0
    [skin] = run_node(SkinTable(model="m.npz"), [{"image": Image(photo)}])
    assert (skin.out.pixels == (mask > 0)).all()
    Path("photos/2_mask.png").unlink()
    assert "2.png has no mask" in cli("train", "skin", "photos", "--out", "n.npz").stderr


def test_the_shipped_table_knows_the_skin_of_another_set(data):
    samples = np.loadtxt(data / "train/skin/uci.tsv", np.uint8, skiprows=1)
    marked = run_node(SkinTable(), [{"image": Image(samples[None, :, :3])}])[0].out.pixels[0]
    assert marked[samples[:, 3] == 1].mean() > 0.9 > 0.1 > marked[samples[:, 3] != 1].mean()


def test_face_colours_learn_their_rates_and_refuse_grey_pictures(cli, train):
    assert "all grey" in cli("train", "face-colours", "faces", "empty", "--out", "m.npz").stderr
    for folder, tint in (("faces", (0.5, 0.65, 1)), ("empty", (1, 0.8, 0.4))):
        for file in Path(folder).glob("*.png"):
            cv2.imwrite(str(file), (cv2.imread(str(file)) * tint).astype(np.uint8))
    assert cli("train", "face-colours", "faces", "empty", "--out", "m.npz").exit_code == 0
    colours = np.uint8([[(80, 100, 140), (140, 115, 70)]])
    [skin] = run_node(SkinTable(model="m.npz"), [{"image": Image(colours)}])
    assert skin.out.pixels.tolist() == [[True, False]]
    assert (np.diff(np.load("m.npz")["thresholds"]) <= 0).all()
