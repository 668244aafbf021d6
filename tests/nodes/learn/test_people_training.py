import json
import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest

from visiongraph import Detections, Image, InputError, geometry, run_node
from visiongraph_nodes.detect import Cascade, Edgelets, VerifyParts
from visiongraph_nodes.learn import adam
from visiongraph_nodes.learn.boosting.layers import LayerTrainer
from visiongraph_nodes.learn.boosting.people import read_folders
from visiongraph_nodes.learn.verifier import recipe as verifier_recipe
from visiongraph_nodes.models import file as model_file
from visiongraph_nodes.models.part_masks import read_silhouettes

QUICK = "--samples", 400, "--layers", 4, "--credit", "drawn"


def wall(rng, size):
    blotches = rng.integers(90, 220, (size[1] // 10, size[0] // 10), np.uint8)
    return cv2.resize(blotches, size, interpolation=cv2.INTER_CUBIC)


def figure(pixels, x, top, height, shade):
    """A head on a body on two legs."""
    unit = height / 16
    cv2.circle(pixels, (x, round(top + 1.2 * unit)), round(1.2 * unit), shade, -1)
    cv2.ellipse(
        pixels,
        (x, round(top + 6 * unit)),
        (round(2.4 * unit), round(4 * unit)),
        0,
        0,
        360,
        shade,
        -1,
    )
    for side in (-1, 1):
        ends = [
            (round(x + side * unit * out), round(top + down * unit))
            for out, down in ((1, 9), (1.8, 15.3))
        ]
        cv2.line(pixels, *ends, shade, round(1.4 * unit))
    return pixels


@pytest.fixture(scope="module")
def pictures(tmp_path_factory):
    root, rng = tmp_path_factory.mktemp("pictures"), np.random.default_rng(0)
    for folder in ("people", "empty"):
        (root / folder).mkdir()
    for n in range(40):
        cv2.imwrite(str(root / f"people/{n}.png"), figure(wall(rng, (60, 110)), 30, 15, 80, n))
    for n in range(12):
        cv2.imwrite(str(root / f"empty/{n}.png"), wall(rng, (160, 120)))
    rows = (f"{n}.png,g{n // 2},15,95,{['left', 'front', ''][n % 3]}\n" for n in range(40))
    (root / "people/labels.csv").write_text("file,group,head_y,feet_y,view\n" + "".join(rows))
    return root


@pytest.fixture
def train(cli, here, pictures):
    shutil.copytree(pictures, here, dirs_exist_ok=True)
    return lambda recipe, *options: cli(
        "train", recipe, "people", "empty", "--out", "m.npz", *options
    )


@pytest.mark.parametrize(
    ("recipe", "node"), [(("edgelets", "--parts", "legs"), Edgelets), (("haar",), Cascade)]
)
def test_a_trained_model_finds_a_new_figure_and_a_resumed_one_has_the_same_bytes(
    train, monkeypatch, recipe, node
):
    done = train(*recipe, *QUICK, "--workers", 1)
    assert done.exit_code == 0, done.output
    assert "layer 1 of 4" in done.stderr
    assert "false alarms a picture" in done.stdout
    about = json.loads(str(np.load("m.npz")["about"]))
    assert about["credit"] == "drawn"
    assert about["curves"]["full_body"][-1] > 60
    scene = figure(wall(np.random.default_rng(9), (200, 160)), 120, 30, 100, 20)
    [found] = run_node(node(model="m.npz"), [{"image": Image(scene)}])
    found = found if node is Cascade else found.out[found.out["part"] == "full_body"]
    assert (
        geometry.iou(found.boxes, np.array([[101, 30, 139, 130]]))[found.scores.argmax(), 0] > 0.6
    )
    assert not list(Path().glob("*unfinished"))

    whole = Path("m.npz").read_bytes()
    Path("m.npz").write_bytes(b"a good model")
    assert "add --replace" in train(*recipe, *QUICK).stderr
    real = LayerTrainer.next_layers

    def interrupted(self, layers, *rest):
        if layers:
            raise KeyboardInterrupt
        return real(self, layers, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(LayerTrainer, "next_layers", interrupted)
        assert train(*recipe, *QUICK, "--replace").exit_code == 130
    assert Path("m.npz").read_bytes() == b"a good model"
    assert "with other seed" in train(*recipe, *QUICK, "--replace", "--seed", 1).stderr
    resumed = train(*recipe, *QUICK, "--replace", "--workers", 3)
    assert "resuming" in resumed.stderr
    assert "full_body, layer 1 of" not in resumed.stderr
    assert Path("m.npz").read_bytes() == whole


def test_a_trained_verifier_tells_a_new_figure_from_the_wall_whatever_interrupts_it(
    train, monkeypatch
):
    monkeypatch.setattr(adam, "_WARM_UP", 10)
    options = "verifier", "--passes", 1, "--steps", 50, "--replace"
    done = train(*options, "--workers", 1)
    assert done.exit_code == 0, done.output
    whole = Path("m.npz").read_bytes()
    scene = Image(figure(wall(np.random.default_rng(9), (200, 160)), 120, 30, 100, 20))
    boxes = Detections([[101, 30, 139, 130], [21, 30, 59, 130]], 0.5)
    node = VerifyParts(model="m.npz", weight=1, min_score=0.5)
    [found] = run_node(node, [{"image": scene, "responses": boxes}])
    assert (geometry.iou(found.boxes, boxes.boxes) > 0.6).tolist() == [[True, False]]
    real = verifier_recipe.descended

    def interrupted(state, samples, steps, *rest):
        if steps.start > 30:
            raise KeyboardInterrupt
        return real(state, samples, steps, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(verifier_recipe, "descended", interrupted)
        assert train(*options, "--workers", 2).exit_code == 130
    assert "step 10 of" not in train(*options).stderr
    assert Path("m.npz").read_bytes() == whole


def labels(text):
    return lambda: Path("people/labels.csv").write_text(text)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: shutil.rmtree("people"), "people is not a folder"),
        (
            lambda: [p.unlink() for p in Path("empty").iterdir()],
            "hold 0 picture(s), and training needs at least 5",
        ),
        (lambda: [p.unlink() for p in Path("people").glob("??.png")], "hold 10 picture(s)"),
        (
            lambda: [Path(f"people/{n}.png").write_text("x") for n in (3, 4)],
            "mend or remove 2 picture(s)",
        ),
        (lambda: cv2.imwrite("empty/3.png", np.zeros((9, 99), np.uint8)), "at least 64 pixels"),
        (labels("name\n1.png"), "one of which is 'file'"),
        (labels("file\n99.png"), "labels.csv:2: there is no picture '99.png'"),
        (labels("file,view\n1.png,lefft"), "Did you mean 'left'"),
        (labels("file,head_y\n1.png,top"), "the head_y is 'top', not a number"),
        (labels("file,feet_y\n1.png,500"), "has 110 rows, and its person stands from 0 to 500"),
    ],
)
def test_bad_folders_are_refused_before_any_training(train, spoil, message):
    spoil()
    done = train("edgelets")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output
    assert not list(Path().glob("m.npz*"))


def test_no_group_is_on_both_sides_and_a_spreadsheet_s_labels_read_the_same(train):
    training, held_out = read_folders(Path("people"), Path("empty"))
    assert [int(person.pixels[60, 30]) for person in held_out.people] == [2, 3, 22, 23]
    text = Path("people/labels.csv").read_text().replace(",", ";").replace(";15;", ";15,0;")
    Path("people/labels.csv").write_text(
        f"My crops\n{text.replace('file', 'File')};;\n", "utf-16", newline="\r\n"
    )
    assert read_folders(Path("people"), Path("empty"))[0].digest() == training.digest()


def test_part_masks_are_learned_from_a_mask_for_each_person(cli, here):
    for n in range(12):
        mask = figure(
            figure(np.zeros((140, 200), np.uint8), 3 * n, 5, 70 + 5 * n, 1), 150, 9, 90, 2
        )
        cv2.imwrite(f"{n}_mask.png", mask)
    assert "From 24 people" in cli("train", "part-masks", ".", "--out", "masks.npz").output
    head = read_silhouettes(here / "masks.npz").means[1]
    assert head[5, 6] > 0.7 > 0.2 > head[5, 0]


def test_recipes_are_listed(cli):
    assert "part-masks" in cli("train", "--help").output
    assert "Choose from: contours, edgelets, face-colours, haar" in cli("train", "edgelet").output


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has format version 2, and this visiongraph reads up to 1"),
        ({"kind": "part masks"}, "of the kind 'part masks'; this needs 'edgelet parts'"),
        ({"counts": None}, "it has no array 'counts'"),
        ({"counts": np.ones(3)}, r"'counts' has the shape \(3,\)"),
        (
            {"legs.points": np.full((9, 2, 12, 3), 99, np.int8)},
            "'legs.points' has a value out of range",
        ),
        ({"legs.layer_ends": np.int32([10**6])}, "'legs.layer_ends' has a value out of range"),
        ({"deviations": np.full((4, 3), 1e300)}, "'deviations' has a value out of range"),
        ({"counts": np.array([print], object)}, "damaged"),
    ],
)
def test_a_newer_or_wrong_model_is_refused(here, change, message):
    arrays = dict(np.load(model_file.SHIPPED / "people-edgelets.npz")) | change
    np.savez("m.npz", **{name: array for name, array in arrays.items() if array is not None})
    with pytest.raises(InputError, match=message):
        run_node(Edgelets(model="m.npz"), [])


@pytest.mark.parametrize(("name", "node"), [("edgelets", Edgelets), ("haar", Cascade)])
def test_a_damaged_model_is_refused(here, name, node):
    whole = (model_file.SHIPPED / f"people-{name}.npz").read_bytes()
    middle = len(whole) // 2
    for data in (b"", whole[:middle], whole[:middle] + bytes(200) + whole[middle + 200 :]):
        Path("m.npz").write_bytes(data)
        with pytest.raises(InputError, match=r"m\.npz is damaged"):
            run_node(node(model="m.npz"), [])


def test_the_shipped_models_are_small_and_credit_their_data():
    files = list(model_file.SHIPPED.glob("*.npz"))
    assert sum(file.stat().st_size for file in files) < 10e6
    assert all(json.loads(str(np.load(file)["about"]))["credit"] for file in files)
