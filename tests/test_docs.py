"""Runs what the docs show. A block whose first line is a comment with a file name is that file."""

import inspect
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import visiongraph
from benchmarks.__main__ import BENCHMARKS
from benchmarks.manual import tutorial
from benchmarks.support.datasets import MODELS
from scripts import command_reference
from visiongraph import toolkit
from visiongraph.diagram import View, render, render_stages
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs

from .support import ROOT, before_release, svg_texts
from .tiny_model import constant_model

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*/*.md"))]
OTHER_PAGES = [
    ROOT / "CHANGELOG.md",
    ROOT / "CONTRIBUTING.md",
    *(ROOT / "benchmarks").rglob("*.md"),
]


def arguments_of(line):
    return shlex.split(line.removeprefix("$ "), comments=True)[1:]


def blocks_of(page):
    return re.findall(r"^```([\w{}-]*)\n(.*?)^```", page.read_text(), re.S | re.M)


# The examples of the last release's manual must go on working. Those that still stand run anyway.
STILL_SHOWN = {block for page in PAGES for block in blocks_of(page)}
RELEASED = [
    page
    for page in sorted((ROOT / "tests/stored/2/examples").iterdir())
    if not {*blocks_of(page)} <= STILL_SHOWN
]


@pytest.mark.parametrize(
    "page", [*PAGES, *map(before_release, RELEASED)], ids=lambda page: page.name
)
def test_the_examples_work(page, cli, here, sequence, monkeypatch, request):
    monkeypatch.syspath_prepend(here)
    shutil.copytree(sequence, "walk")
    for name in ("walk.mp4", "talk.mp4"):
        shutil.copy("walk/video.mp4", name)
    shutil.copy("walk/gt/gt.txt", "det.txt")
    blocks, with_models = (
        blocks_of(page),
        r"track-(people|faces|objects)|yolo|yunet|redact|count\s|blur-",
    )
    if any(re.search(with_models, code) for _, code in blocks):
        request.getfixturevalue("data")
        shutil.copy(MODELS["people-onnx"], "my-model.onnx")
    if any(re.search(r"(classify|infer)\.onnx", code) for _, code in blocks):
        constant_model(Path("model.onnx"), {"logits": [[0.0] * 1000]})
        constant_model(Path("age.onnx"), {"age": [[30.0]]})
    for language, code in blocks:
        named = re.match(r"# (\S+\.(py|yaml))\n", code)
        path = Path(named[1] if named else f"example.{language}")
        path.write_text(code)
        if language == "python":
            names = {"__name__": __name__}
            exec(compile(code, path.absolute() if named else page.name, "exec"), names)
            for name in (name for name in names if name.startswith("test_")):
                names[name]()
        elif language == "yaml" and path.stem != "broken":
            graph = visiongraph.load(path)
            # That node needs gigabytes, and has a test of its own. A part runs in a later block.
            if "detect.hub" not in code and "inputs: {tracks: Tracks" not in code:
                source = "det.txt" if "extends: bytetrack" in code else "walk.mp4"
                assert len(list(graph.run(source, frames=slice(20)))) == 20
        elif language == "sh":
            for line in re.findall(r"^visiongraph .*", code, re.M):
                assert cli(*arguments_of(line)).exit_code == 0, line
        elif language == "console":
            command, output = code.split("\n", 1)
            assert cli(*arguments_of(command)).output == output
        elif language == "text":
            # A command that runs for too long to try here must at least be understood.
            for line in re.findall(r"^visiongraph train .*", code, re.M):
                assert "is not a folder" in cli(*arguments_of(line)).output, line
        elif language == "toml":
            assert tomllib.loads(code)
        elif language != "{eval-rst}":
            assert path.stem == "broken", f"nothing runs a block of '{language}'"


@pytest.mark.parametrize("page", [*PAGES, *sorted(OTHER_PAGES)], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)#?([\w-]*)[)"]', page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        ]


def test_the_site_lists_every_page():
    listed = re.findall(r"^\w+/[\w-]+$", (ROOT / "docs/index.md").read_text(), re.M)
    assert sorted(listed) == sorted(f"{page.parent.name}/{page.stem}" for page in PAGES[1:])


def test_the_tutorial_states_the_scores_that_it_gets(here):
    def figures(lines):
        return [float(n) for line in lines for n in re.findall(r"(?<= )-?\d+", line)]

    stated = figures(re.findall(r"^\*\*MOTA .*", tutorial.PAGE.read_text(), re.M))
    found = figures(line for _, line in tutorial.steps(here))
    assert len(found) == 12
    assert found == pytest.approx(stated, abs=2, rel=0.02), "run `make figures`"


def test_every_name_of_the_toolkit_is_listed_and_explained():
    text = (ROOT / "docs/reference/toolkit.md").read_text()
    for name in toolkit.__all__:
        assert re.search(rf"`@?{name}`", text), name
        value = getattr(toolkit, name)
        has_its_own = inspect.isfunction(value) or type(value) is type
        assert value.__doc__ if has_its_own else name in toolkit.__doc__, name


def test_every_benchmark_has_one_place_for_its_table():
    text = "".join(page.read_text() for page in OTHER_PAGES)
    assert sorted(re.findall(r"<!-- ([\w-]+) -->", text)) == sorted([*BENCHMARKS, "machine"])


def test_the_page_of_commands_is_current():
    page = (ROOT / "docs/reference/commands.md").read_text()
    assert page == command_reference.page(), "run `make docs`"


def test_the_readme_shows_the_real_graph():
    graph = ROOT / "examples/tracker.yaml"
    assert graph.read_text() in (ROOT / "README.md").read_text()
    fresh = render(build_graph(graph), "svg", View(collapse=True))
    shown = (ROOT / "docs/images/tracker.svg").read_bytes()
    assert sorted(svg_texts(shown)) == sorted(svg_texts(fresh)), "run `make docs`"


def test_the_node_reference_is_current(cli):
    assert (ROOT / "docs/reference/nodes.md").read_text() == cli("nodes", "--markdown").stdout, (
        "run `make docs`"
    )


@pytest.mark.parametrize(
    "picture",
    sorted(
        p
        for p in (ROOT / "docs/images").glob("*.svg")
        if p.stem.removesuffix("-collapsed") in installed_graphs()
    ),
    ids=lambda p: p.name,
)
def test_the_diagrams_are_current(picture):
    name = picture.stem.removesuffix("-collapsed")
    fresh = render(build_graph(name), "svg", View(collapse=name != picture.stem))
    assert sorted(svg_texts(picture.read_bytes())) == sorted(svg_texts(fresh)), "run `make docs`"


@pytest.mark.parametrize(
    "picture", sorted((ROOT / "docs/images").glob("*-at-work.svg")), ids=lambda p: p.name
)
def test_the_papers_figures_have_todays_stages(picture):
    fresh = svg_texts(render_stages(build_graph(picture.stem.removesuffix("-at-work")), "svg"))
    shown = svg_texts(picture.read_bytes())
    # The title also names the frame.
    assert len(set(fresh) - set(shown)) == 1, "run `make figures`"
