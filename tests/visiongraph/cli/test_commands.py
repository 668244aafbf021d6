import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from visiongraph import Param, Tracks, as_node
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.located import parse_option
from visiongraph.node.reference import search
from visiongraph.node.spec import spec_of


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "visiongraph", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip() for line in lines}


def test_heavy_libraries_load_only_when_needed():
    assert not imported_by("--help") & {"numpy", "cv2", "pydantic", "networkx"}
    checking = imported_by("check", "motion")
    assert "numpy" in checking
    assert not checking & {"numba", "scipy.optimize", "av", "pygraphviz"}


def test_check_goes_through_every_graph(cli):
    Path("bad.yaml").write_text("extends: motion\nnodes: {clean: {type: segment.morph}}")
    result = cli("check", "bad.yaml", "motion")
    assert result.exit_code == 2
    assert result.stderr.startswith("bad.yaml:2:23: unknown node type")
    assert result.stdout.startswith("motion: ok")


def test_nodes_graphs_and_schema_describe_what_is_installed(cli):
    assert "track.kalman_predict" in cli("nodes").stdout
    assert "detect.blobs" not in cli("nodes", "track").stdout
    assert "min_area = 100  (float, >= 0)" in cli("nodes", "detect.blobs").stdout
    assert "Did you mean 'detect.blobs'" in cli("nodes", "detect.blob").stderr
    assert "min_area=" in cli("graphs").stdout
    assert "nodes" in json.loads(cli("schema").stdout)["properties"]


def test_a_search_goes_by_whole_phrases_and_shows_where_they_are(cli):
    @as_node
    def smooth(tracks: Tracks, max_jerk: float = Param(1.0, doc="The Process-Noise.")) -> Tracks:
        """Smooth the previous tracks.

        One two three four five six seven eight nine ten eleven twelve. It copes with
        occlusions too.
        """

    specs = {"my.smooth": spec_of(smooth)}
    assert search(specs, "process noise") == {"my.smooth": ["max_jerk: The Process-Noise."]}
    assert search(specs, "MAX JERK") == search(specs, "process_noise")
    assert search(specs, "with occlusion") == {
        "my.smooth": ["...seven eight nine ten eleven twelve. It copes with occlusions too."]
    }
    assert search(specs, "previous") == {"my.smooth": []}
    assert [search(specs, phrase) for phrase in ("iou", "noise process", " ", "(")] == [{}] * 4
    assert cli("nodes", "kalman", "FILTER").stdout == cli("nodes", "Kalman filter").stdout != ""
    assert cli("nodes", "xylophone").exit_code == 2


@pytest.mark.parametrize(
    ("term", "node"),
    [
        ("NMS", "detect.merge"),
        ("NMS", "detect.yolo"),
        ("IoU", "associate.overlap"),
        ("Hungarian", "associate.assign"),
        ("occlusion", "manage.hits"),
        ("velocity", "track.kalman_predict"),
        ("process noise", "track.kalman_predict"),
        ("letterbox", "detect.yolo"),
    ],
)
def test_the_fields_term_finds_its_node_and_says_why(cli, term, node):
    entry = re.search(rf"(?m)^{node}: .*\n(    .*\n)*", cli("nodes", *term.lower().split()).stdout)
    assert term.lower() in entry[0].lower()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("kalmann", "kalman"),
        ("oclusion", "occlusion"),
        ("reidentification", "re identification"),
        ("letterboxing", "letterbox"),
        ("non-max suppression", "non maximum suppression"),
    ],
)
def test_a_search_that_nearly_hits_suggests_one_that_does(cli, typed, meant):
    assert f"Did you mean '{meant}'?" in cli("nodes", typed).stderr
    assert cli("nodes", meant).exit_code == 0


@pytest.mark.parametrize("graph", ["motion", "track-detections"])
def test_a_setting_that_the_chosen_manager_lacks_is_not_offered(cli, graph):
    Path("mine.py").write_text(
        "import visiongraph_nodes.manage as manage\nclass Mine(manage.Manager):\n"
        "    def decide(self, tracks, step): ...\n"
    )
    Path("g.yaml").write_text(f"extends: {graph}\nimports: [./mine.py]\nparams: {{manager: Mine}}")
    refusal = cli("check", "g.yaml", "--set", "keep_seconds=5").stderr
    assert ("the manager Mine" in refusal, "Did you mean" in refusal) == (True, False)
    text = cli("graphs", "g.yaml").stdout
    assert ("min_score =" in text, "keep_seconds" in text) == (True, False)


def test_detections_are_not_said_to_need_what_only_tracks_have(cli):
    text = cli("graphs", "track-detections").stdout
    assert "needs one box for each object, places in the input\n" in text


def test_the_help_of_a_long_command_is_in_sections(cli):
    text = cli("run", "--help").stdout
    titles = re.findall(r"(?m)^(\w+):$", text)
    assert titles == ["Arguments", "Options", "Input", "Output", "Speed"]
    assert "--processes" in text.partition("Speed:")[2]


def test_draw_shows_the_times_of_a_run(cli, sequence):
    cli("run", "motion", sequence, "--out", "out", "--frames", ":5")
    assert (
        cli("draw", "motion", "-o", "pictures/g.svg", "--profile", "out", "--open", "all").exit_code
        == 0
    )
    assert Path("pictures/g.svg").read_text().count(" ms, ") == len(build_graph("motion").nodes)
    for arguments, message in (
        ("motion -o g.jpg", ".svg, .png"),
        ("motion -o g.svg --profile out/tracks.txt", "is not the run.json"),
        ("parts/kalman-tracker -o g.svg --profile out", "from another graph"),
    ):
        result = cli("draw", *arguments.split())
        assert result.exit_code == 2
        assert message in result.stderr


def test_a_new_node_passes_its_test_and_runs_in_its_graph(cli, sequence):
    assert cli("new", "node", "keep-upright").exit_code == 0
    tested = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True)
    assert "2 passed" in tested.stdout
    docstring = Path("keep_upright.py").read_text().split('"""')[1]
    Path("mine.yaml").write_text(textwrap.dedent(docstring.split("\n\n")[1]))
    assert "mine" in cli("run", "mine.yaml", sequence, "--no-video").stdout
    assert "exists already" in cli("new", "node", "KeepUpright").stderr


@pytest.mark.parametrize("name", ["3d", "class", "Tracks"])
def test_a_name_that_would_not_work_is_refused(cli, here, name):
    assert cli("new", "node", name).exit_code == 2
    assert list(here.iterdir()) == []


@pytest.mark.parametrize("name", ["random", "numpy", "Coverage"])
def test_a_new_nodes_file_hides_no_library(cli, name):
    assert f"Wrote {name.lower()}_node.py" in cli("new", "node", name).stdout


def test_a_new_graph_is_valid(cli):
    cli("new", "graph", "plain")
    cli("new", "graph", "sub/variant", "--from", "plain.yaml")
    assert cli("check", "plain.yaml", "sub/variant.yaml").exit_code == 0


@pytest.mark.parametrize("name", installed_graphs())
def test_a_new_variant_with_every_line_uncommented_is_the_same_graph(cli, name):
    cli("new", "graph", "mine", "--from", name)
    text = Path("mine.yaml").read_text()
    Path("mine.yaml").write_text(re.sub(r"(?m)^  # ", "  ", text))
    mine, theirs = build_graph("mine.yaml"), build_graph(name)
    assert mine.resolved() | {"name": ""} == theirs.resolved() | {"name": ""}
    assert len(mine.doubts) == len(theirs.doubts)


def test_a_new_variant_shows_when_and_the_changes_inside_parts(cli):
    cli("new", "graph", "mine", "--from", "track-people")
    text = Path("mine.yaml").read_text()
    assert "version: 3" in text
    assert re.search(r"# detector: .*when: pace}", text)
    assert "# refine/join: {params: {max_gap_seconds: 3, reach: 0.2}}" in text
    assert re.fullmatch(r"  # tracker/\w+: {params: {\w+: [\d.]+}}", text.splitlines()[-1])


def section(text, title):
    return text.partition(f"\n{title}")[2].partition("\n")[2].partition("\n\n")[0]


@pytest.mark.parametrize(
    ("role", "fitting", "others"),
    [
        ("detector", "parts/yolo-detector detect.yunet", "detect.edgelets image.squares"),
        ("tracker", "sort parts/particle-tracker", "motion track-detections-smooth"),
        ("refiner", "parts/refine refine.smooth", "track.kalman_predict"),
        ("features", "detect.histograms", "detect.drop_fragments"),
        ("motion", "parts/kalman-motion track.follow", "manage.hits track.kalman_correct"),
        ("matcher", "parts/byte-matcher", "associate.overlap"),
        ("manager", "manage.hits manage.evidence", "track.follow parts/kalman-motion"),
        ("appearance", "track.colour_model track.embedding_model", "track.align refine.backward"),
    ],
)
def test_the_list_of_graphs_says_what_fits_each_role(cli, role, fitting, others):
    listed = re.search(rf"(?m)^  {role}: takes .*\n((?:    .*\n)+)", cli("graphs").stdout)[1]
    names = set(listed.replace(",", " ").split())
    assert (set(fitting.split()) - names, set(others.split()) & names) == (set(), set())


def test_a_description_has_the_roles_and_each_when(cli):
    assert "manager: takes" in section(cli("nodes", "manage.hits").stdout, "Roles that it fits")
    assert "tracker: takes" in section(cli("graphs", "sort").stdout, "Roles that it fits")
    text = cli("graphs", "track-people").stdout
    assert re.search(r"detector +parts/zoom-detector +when pace", text)
    assert "parts/byte-matcher" in section(text, "What fits its roles")
    assert {"weakest", "motion", "return_seconds"} <= set(section(text, "Parameters of").split())
    assert "bytetrack" not in section(cli("graphs", "redact").stdout, "What fits its roles")


@pytest.mark.parametrize("name", [name for name in installed_graphs() if "/" not in name])
def test_every_setting_that_a_description_offers_is_taken(cli, name):
    offered = re.findall(
        r"(?m)^  (\S+) = (.*)", section(cli("graphs", name).stdout, "Parameters of")
    )
    result = cli("check", name, *(f"--set={k}={value}" for k, value in offered if value != "null"))
    assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3", 3),
        ("1e-3", 0.001),
        ("[1, a]", [1, "a"]),
        ("a: b", "a: b"),
        ("a #1", "a #1"),
        ("", ""),
        ("'7'", "7"),
    ],
)
def test_a_set_value_is_yaml_or_else_text(text, value):
    assert parse_option(text, "--set").value == value


def test_the_demo_says_where_its_video_and_diagram_are(cli):
    said = cli("demo").stdout.splitlines()
    video, diagram, face = (line for line in said if line.startswith(("Video:", "Diagram:")))
    assert Path(face.split()[-1]).is_file()
    assert json.loads(Path("runs/demo/faces/run.json").read_text())["tracks"] == 1
    assert Path(video.split()[1]).stat().st_size > 10_000
    assert "role: tracker" in Path(diagram.split()[1]).read_text()
    assert 5 <= json.loads(Path("runs/demo/run.json").read_text())["tracks"] <= 9


def test_a_node_that_nothing_uses_is_pointed_out(cli, sequence):
    Path("g.yaml").write_text(
        "extends: motion\nnodes: {traker: {type: sort, inputs: {detections: whole}}}"
    )
    assert (
        "nothing uses 'traker', so it does not run. Did you mean 'tracker'?"
        in cli("check", "g.yaml").stderr
    )
    assert "traker" in cli("run", "g.yaml", sequence, "--frames", ":1").stderr
    assert (
        "traker" not in cli("run", "g.yaml", sequence, "--frames", ":1", "--tap", "traker").stderr
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run walk.mp4 people", "the graph comes first"),
        ("run people 127.0.0.1/door", "starts with rtsp://"),
        ("check mix --set tracker=particle", "Did you mean 'parts/particle-tracker'"),
        ("check people --set speed=1", "detector, model, refiner, short_side, tracker."),
        ("sweep sort . --grid min_score=0.5 --set min_score=1", "both --set and --grid"),
        ("nodes gone.py", "cannot import gone.py"),
    ],
)
def test_a_newcomers_mistake_gets_its_remedy(cli, arguments, message):
    assert message in cli(*arguments.split()).stderr


def test_a_users_own_nodes_are_described(cli):
    cli("new", "node", "KeepUpright")
    assert "Parameters:" in cli("nodes", "keep_upright.py").stdout
