import gc
import os
import re
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import visiongraph
from benchmarks.support import common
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
        pytest.skip(reason)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return failed_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return failed_if_skipped((yield))


def failed_if_skipped(report):
    """With VISIONGRAPH_NO_SKIPS, as in CI, a test or module that skips for any reason fails."""
    if report.skipped and os.environ.get("VISIONGRAPH_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Nothing may skip here: {report.longrepr}"
    return report


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and so would the commands that the tests send it to.
    signal.signal(signal.SIGINT, signal.default_int_handler)


# They train, start further processes, wait for a network, or run many whole graphs.
SLOW = re.compile(
    r"tests/(graphs|nodes/learn|test_(docs|fuzz|limits)|visiongraph/"
    r"(storage/test_cache|cli|runs|batch|tuning|kernels|models|studio/test_session|"
    r"media/(live/|test_(real|streams))|"
    r"runtime/test_random|test_windows))"
    r"|.*without_byte_shuffles"
)


def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW.match(item.nodeid) or {"data", "peer", "browser"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if "peer" in item.fixturenames:
            item.add_marker(pytest.mark.release)


def pytest_collection_finish():
    # Or each full garbage collection walks through all the tests and libraries again.
    gc.freeze()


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


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    require(path, "Chromium is not installed")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A tab in Chromium. An error in a script, or a request to elsewhere, fails the test."""
    tab, faults = browser.new_page(viewport={"width": 1440, "height": 900}), []
    near = ("file:", "data:", "http://127.0.0.1:")
    tab.on("pageerror", faults.append)
    tab.on("request", lambda sent: sent.url.startswith(near) or faults.append(sent.url))
    yield tab
    tab.close()
    assert faults == []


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
