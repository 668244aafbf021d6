import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import visiongraph
from benchmarks import common
from visiongraph.cli.app import app
from visiongraph.scene import random_scene

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("VISIONGRAPH_NO_SKIPS") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def data():
    """The folder of real, labelled footage."""
    require(
        common.DATA.is_dir(), "the labelled footage is absent: set VISIONGRAPH_DATA to its folder"
    )
    return common.DATA


@pytest.fixture(scope="session")
def peer():
    """Runs a script in the environment that has TrackEval, supervision and pandas."""
    require(Path(common.PEER_PYTHON).exists(), "the peers are not installed: run `make peers`")
    return common.peer


@pytest.fixture(scope="session")
def sequence(tmp_path_factory):
    """A short synthetic MOTChallenge sequence folder."""
    folder = tmp_path_factory.mktemp("footage") / "walk"
    random_scene(3, people=3, frames=50, size=(320, 180), fps=10).save(folder)
    return folder


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def load(here):
    """Load a graph from its text, with these node classes at hand."""

    def from_text(text, *nodes, params=None):
        Path("graph.yaml").write_text(text, encoding="utf-8")
        return visiongraph.load("graph.yaml", params, nodes=nodes)

    return from_text


@pytest.fixture
def cli(here):
    return lambda *arguments: CliRunner().invoke(app, [str(argument) for argument in arguments])
