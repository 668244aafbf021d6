import base64
import json
import re
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph import InputError
from visiongraph.studio import evaluation

from .browsing import MOTION

KEEP = ["nodes", "tracker/manage", "params", "keep_seconds"]
COUNTED = """
import time
from pathlib import Path
from visiongraph import Image, Node, Param

class Counted(Node):
    stateless = True
    pause: float = Param(0)

    def process(self, image: Image) -> Image:
        with Path("calls").open("a") as calls:
            calls.write(".")
        time.sleep(self.pause)
        return image
"""


def picture(view):
    data = base64.b64decode(view["picture"].partition(",")[2])
    return cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR).astype(int)


def test_a_change_reruns_only_what_it_affects_and_gives_what_a_plain_run_gives(start, sequence):
    studio = start("motion")
    assert len(studio.finished()["milliseconds"]) == 13
    studio.change("set", KEEP, "0")
    assert {name.split("/")[0] for name in studio.finished()["milliseconds"]} == {"tracker"}
    plain = visiongraph.load("motion", {"tracker/manage.keep_seconds": 0}).run(sequence)
    assert [r["tracks"] for r in studio.session.run.results] == [r["tracks"] for r in plain]
    studio.api["check"]("extends: motion  # as it was")
    assert studio.finished()["milliseconds"] == {}


def test_a_change_cancels_the_run_and_a_detector_goes_on_where_it_was(start):
    Path("counted.py").write_text(COUNTED)
    Path("g.yaml").write_text(
        "extends: motion\nimports: [./counted.py]\n"
        "nodes: {small: {type: Counted, params: {pause: 0.1}}}"
    )
    studio = start("g.yaml", frames=slice(30))
    first = studio.session.run
    while not first.results:
        time.sleep(0.01)
    studio.change("set", KEEP, "0")
    assert studio.finished()["done"] == 30 > len(first.results)
    assert len(Path("calls").read_text()) == 30


def test_pictures_that_do_not_fit_in_memory_are_worked_out_when_looked_at(start, monkeypatch):
    kept = start("motion")
    kept.finished()
    monkeypatch.setattr(evaluation, "PRESENT_BYTES", 0)
    monkeypatch.setattr(evaluation, "_ALWAYS_KEPT_BYTES", 0)
    tight = start("motion")
    tight.finished()
    assert tight.session.run._cache["colour"].on_demand
    for port in ("colour", "blobs", None):
        assert tight.api["view"](30, port) == kept.api["view"](30, port)


@pytest.mark.parametrize(
    "graph", ["verma", "bhandarkar-cascade", "karlsson-faces", "girondel", "people"]
)
def test_every_node_and_edge_has_a_view_and_every_control_can_be_set(start, data, graph):
    studio = start(graph, data / "faces/David", frames=slice(12))
    described = studio.api["check"](studio.text)
    assert studio.finished()["error"] is None
    ports = {port for block in described["blocks"].values() for port in block["ports"]}
    for port in ports | set(re.findall(r'data-port="(.*?)"', described["diagram"])):
        assert studio.api["view"](10, port)["summary"]
        assert studio.api["view"](0, port)["picture"]
    nodes = studio.session.graph.resolved()["nodes"]
    for block in described["blocks"].values():
        for control in block["controls"][:2]:
            text = studio.api["set"](studio.text, control["keys"], control["text"])["text"]
            assert studio.session.build(text).resolved()["nodes"] == nodes
            assert control.get("min", 0) <= control.get("max", 0)


def test_masks_and_particles_are_drawn_where_they_are(start):
    studio = start(
        "mix", settings={"detector": "parts/motion-detector", "tracker": "parts/particle-tracker"}
    )
    studio.finished()
    bare, mask = (picture(studio.api["view"](25, port)) for port in ("image", "detector/clean"))
    tracks = studio.session.run.value(studio.session.graph.tap("tracker"), 25)
    x, y = (3 * np.median(tracks["particles"][0, :, :2], axis=0)).astype(int)
    assert mask[y, x, 0] > 160 > mask[5, 5, 0]
    dotted = picture(studio.api["view"](25, "tracker"))
    assert abs(dotted - bare)[y - 4 : y + 4, x - 4 : x + 4].mean() > 20


def test_a_control_changes_the_graph_parameter_that_its_value_comes_from(start, flat):
    studio = start(flat)
    control = studio.api["check"](MOTION)["blocks"]["blobs"]["controls"][0]
    studio.change("set", control["keys"], "60")
    assert studio.text == MOTION.replace("140", "60")


def test_what_is_offered_in_a_nodes_place_fits_there(start, flat):
    studio = start(flat, frames=slice(2))
    offered = [kind["type"] for kind in studio.api["replacements"]("moving")]
    assert {"segment.skin_ellipse", "parts/change"} <= set(offered)
    assert not {"detect.blobs", "segment.morphology", "image.resize"} & set(offered)
    for node in ("moving", "whole"):
        for kind in studio.api["replacements"](node):
            text = studio.api["replace"](MOTION, node, kind["type"])["text"]
            problems = [problem["message"] for problem in studio.api["check"](text)["problems"]]
            assert [problem for problem in problems if " needs " not in problem] == []


@pytest.mark.parametrize("graph", ["motion", "count-people"])
def test_lines_and_zones_are_added_and_removed(start, graph):
    studio = start(graph, frames=slice(2))
    studio.change("shape", "zones", points=[[0, 0], [1, 0], [1, 1]])
    studio.change("shape", "lines", points=[0.2, 0, 0.2, 1])
    studio.change("shape", "lines", points=[0.4, 0, 0.4, 1])
    shapes = studio.change("shape", "lines", "line")["shapes"]
    assert shapes["lines"].keys() - {"middle"} == {"line-2"}
    assert shapes["zones"] == {"zone": [[0, 0], [1, 0], [1, 1]]}
    assert studio.finished()["error"] is None
    assert list(Path().iterdir()) == []


def test_a_failing_node_is_told_in_the_page(start):
    assert "cannot start" in start("people-onnx").finished()["error"]


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_saving_keeps_the_files_encoding_line_ends_and_link(start, encoding, end):
    Path("real.yaml").write_text(MOTION + "# é\n", encoding, newline=end)
    Path("g.yaml").symlink_to("real.yaml")
    studio = start("g.yaml", frames=slice(2))
    studio.change("set", ["params", "min_area"], "9")
    studio.api["save"](studio.text, 1)
    wanted = (MOTION.replace("140", "9") + "# é\n").replace("\n", end)
    assert Path("real.yaml").read_bytes() == wanted.encode(encoding)


def test_saving_overwrites_neither_an_outside_change_nor_another_file(start):
    studio = start("motion", frames=slice(2))
    Path("taken.yaml").write_text("mine")
    for name, message in (("taken", "exists"), ("../up", "plain name"), (".hidden", "plain name")):
        with pytest.raises(InputError, match=message):
            studio.api["save"](MOTION, 1, name)
    revision = studio.api["save"](MOTION, 1)["revision"]
    Path("my-motion.yaml").write_text(MOTION + "# outside")
    with pytest.raises(InputError, match="changed outside"):
        studio.api["save"](MOTION, revision)
    assert studio.api["file"]()["text"].endswith("# outside")


@pytest.mark.parametrize(
    "typed",
    [
        "extends: motion\nimports: [./other.py]",
        "extends: motion\n<<: {imports: ./other.py}",
        "extends: gone\nimports: [./other.py]",
        "extends: ./other.yaml",
        "extends: mix\nparams: {detector: ./other.yaml}",
        "extends: girondel\nparams: {reference: private.png}",
        "extends: girondel\nnodes: {reference: {params: {file: private.png}}}",
        "extends: girondel\nnodes: {foreground/reference: {params: {file: private.png}}}",
        "extends: girondel\nnodes: {foreground: {params: {reference.file: private.png}}}",
        "extends: girondel\nnodes: {foreground: {params: {reference: private.png}}}",
        "extends: girondel\nparams: {reference: private.png, min_area: -1}",
        "extends: girondel\nparams: {reference: private.png, idle: 1}",
        "extends: mix\nparams: {matcher: ./other.yaml}",
        "extends: mix\nnodes: {tracker: {params: {manager: ./other.yaml}}}",
        "extends: mix\nnodes: {tracker/motion/predict: {type: ./other.yaml}}",
        "extends: mix\nnodes: {tracker/further: {type: ./other.yaml}}",
        "extends: count\nparams: {tracker: motion, detector: ./other.yaml}",
    ],
)
def test_text_from_the_page_brings_in_no_code_and_no_file(start, typed):
    Path("other.py").write_text("open('ran', 'w').close()")
    Path("other.yaml").write_text("extends: motion\nimports: [./other.py]")
    Path("g.yaml").write_text(MOTION)
    studio = start("g.yaml", frames=slice(2))
    assert studio.api["check"](typed)["problems"]
    with pytest.raises(InputError, match="not started with"):
        studio.api["save"](typed, 1)
    assert not Path("ran").exists()
    assert Path("g.yaml").read_text() == MOTION


def test_an_import_in_the_file_holds_also_if_the_file_is_broken_or_changed_outside(start):
    for name in ("a", "b"):
        Path(f"{name}.py").touch()
    Path("g.yaml").write_text("imports: [./a.py]\nextends: [motion")
    studio = start("g.yaml", frames=slice(2))
    assert studio.api["check"]("imports: [./a.py]\nextends: motion")["problems"] == []
    Path("g.yaml").write_text(both := "imports: [./a.py, ./b.py]\nextends: motion")
    assert studio.api["status"]()["revision"] == 2
    assert studio.api["check"](both)["problems"] == []


def test_the_server_answers_only_its_own_page(serve):
    url = urlsplit(serve("motion"))
    assert url.hostname == "127.0.0.1"

    def status(method, path, body=None, **headers):
        connection = HTTPConnection(url.netloc)
        connection.request(method, path, body, headers)
        with connection.getresponse() as response:
            connection.close()
            return response.status

    assert status("GET", url.path) == status("POST", f"{url.path}api/status") == 200
    assert status("GET", "/") == status("POST", f"{url.path[:-2]}_/api/status") == 403
    assert status("GET", url.path, Host=f"other.test:{url.port}") == 403
    assert status("POST", f"{url.path}api/status", Origin="http://other.test") == 403
    assert status("GET", f"{url.path}../server.py") == status("GET", f"{url.path}api/file") == 404
    for body in ("[", "3", json.dumps({"text": 3})):
        assert status("POST", f"{url.path}api/check", body) == 400


def test_a_mistake_in_the_command_is_said_before_a_page_opens(cli, sequence):
    for arguments, message in (
        (["motion", "gone.mp4"], "no file or folder"),
        (["motion", "0"], "needs a file"),
        (["motion", sequence, "--set", "min_aera=1"], "Did you mean 'min_area'"),
    ):
        result = cli("studio", *arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert message in result.stderr
