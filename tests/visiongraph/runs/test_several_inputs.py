"""What a batch, a sweep and a comparison refuse or report."""

import shutil
from pathlib import Path

import pytest

NODES = """
import sys
from visiongraph import Image, Node, Param, Tracks

class Pick(Node):
    ids: list[int] = Param([], per_input=True)
    exit_in: str = Param("")

    def start(self):
        if self.exit_in == "start":
            sys.exit()

    def process(self, image: Image) -> Tracks:
        if self.exit_in == "process":
            sys.exit()
        return Tracks([[1, 1, 9, 9]], [1])

    def finish(self):
        if self.exit_in == "finish":
            sys.exit(0)
"""
GRAPH = """
imports: [./pick.py]
params: {chosen: []}
inputs: {image: Image}
nodes:
  pick: {type: Pick, inputs: {image: image}, params: {ids: $chosen}}
outputs: {tracks: pick}
"""
QUICK = "--frames", ":3", "--out", "out", "--processes"


@pytest.fixture(autouse=True)
def files(here, sequence):
    Path("pick.py").write_text(NODES)
    Path("g.yaml").write_text(GRAPH)
    for name in "ab":
        shutil.copytree(sequence, name)


@pytest.mark.parametrize(
    ("command", "option", "name"),
    [
        ("run", "--set=chosen=[1]", "chosen"),
        ("run", "--set=pick.ids=[1]", "pick.ids"),
        ("compare", "--set=chosen=[1]", "chosen"),
        ("sweep", "--grid=chosen=[],[1]", "chosen"),
    ],
)
def test_a_value_that_refers_to_one_input_is_refused_for_several(cli, command, option, name):
    done = cli(command, "g.yaml", "a", "b", option, *QUICK, 1)
    assert (done.exit_code, f"`{name}` refers to one" in done.stderr) == (2, True), done.output
    assert not Path("out").exists()
    assert cli(command, "g.yaml", "a", option, *QUICK, 1).exit_code == 0


def test_its_default_suits_any_input(cli):
    assert cli("run", "g.yaml", "a", "b", "--set=chosen=[]", *QUICK, 1).exit_code == 0


@pytest.mark.parametrize(("hook", "processes"), [("start", 1), ("finish", 1), ("process", 2)])
def test_a_node_that_exits_fails_each_input_by_name(cli, hook, processes):
    done = cli("run", "g.yaml", "a", "b", f"--set=pick.exit_in={hook}", *QUICK, processes)
    assert (done.exit_code, "0 of 2 complete" in done.stdout) == (1, True), done.stderr
    assert done.stderr.count("node 'pick'") == 2


def test_no_password_gets_into_a_folders_name_or_the_summary(cli):
    mistyped = "rtsp:/me:hush@127.0.0.1/door", "127.0.0.1/door?key=hush/1", "me:hush@127.0.0.1/door"
    done = cli("run", "g.yaml", "a", *mistyped, *QUICK, 1)
    assert ("1 of 4 complete" in done.stdout, "hush" in done.output) == (True, False), done.output
    for path in Path("out").rglob("*"):
        assert "hush" not in path.name
        assert path.is_dir() or b"hush" not in path.read_bytes(), path
