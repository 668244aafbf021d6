import re

import numpy as np
import pytest
import yaml

import visiongraph
from visiongraph import Detections, Image, Mask, Matches, Tracks, geometry
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.track import FaceAndHands

FILES = {name: yaml.safe_load(path.read_text()) for name, path in installed_graphs().items()}
PARTS = [name for name in FILES if name.startswith("parts/")]
PAPERS = [name for name, file in FILES.items() if file.get("group") == "papers"]
OF_NO_PAPER = {"parts/overlap-matcher", "parts/camera-motion", "parts/refine"}
CITATION = re.compile(r"[A-Z]\w+ (?:et al\.|and [A-Z]\w+) \d{4}")


def test_no_part_extends_a_graph():
    assert {FILES[name].get("extends") for name in PARTS} <= {None, *PARTS}


def test_no_part_has_more_than_ten_nodes():
    graphs = {name: build_graph(name, to_run=False) for name in PARTS}
    sizes = {
        name: sum("/" not in n for n in (*g.nodes, *g.subgraphs)) for name, g in graphs.items()
    }
    assert {name: size for name, size in sizes.items() if size > 10} == {}


@pytest.mark.parametrize("paper", PAPERS)
def test_each_part_of_a_paper_says_which(paper):
    [citation] = CITATION.findall(FILES[paper]["description"])
    # The teacher of a learned table is borrowed from another paper.
    parts = (p for name, p in build_graph(paper).subgraphs.items() if not name.endswith("/teacher"))
    used = {part.type_name for part in parts} - OF_NO_PAPER
    assert [name for name in used if citation not in FILES[name]["description"]] == []


def test_a_part_that_is_built_on_a_papers_part_names_that_paper():
    for name in PARTS:
        file = FILES[name]
        bases = file.get("extends"), file.get("params", {}).get("motion")
        for base in filter(FILES.get, bases):
            cited = CITATION.findall(FILES[base]["description"])
            assert set(cited) <= set(CITATION.findall(file["description"])), name


def test_a_given_skin_mask_takes_the_place_of_the_skin_box():
    # Nothing in a blue picture has the colour of skin.
    image, box = Image(np.full((200, 100, 3), (200, 60, 20), np.uint8)), [[10, 0, 90, 200]]
    skin = np.zeros((200, 100), bool)
    skin[5:30, 40:60] = True
    inputs = Tracks(box, [1]), Detections(box), Matches([0], [0]), image
    assert np.isnan(FaceAndHands().process(*inputs)["face_box"]).all()
    found = FaceAndHands().process(*inputs, skin=Mask(skin))
    assert found["face_box"].tolist() == [[40, 5, 60, 30]]


def test_girondel_takes_karlssons_ellipse_in_one_setting():
    walker = Walker([(0.3, -40, 270), (4, 380, 270)], 230)
    scene = Scene([walker], frames=40, size=(400, 288), fps=15, seed=1)
    graph = visiongraph.load("girondel", {"skin_model": "segment.skin_ellipse"})
    *_, last = graph.run(scene, fps=15)
    assert geometry.iou(last["tracks"]["face_box"], scene.truth(39)["face_box"]).item() > 0.5
    # The person's own skin box has not closed in, since it was not used.
    assert last["tracks"]["skin_limits"].tolist() == [[90, 130, 130, 180]]
