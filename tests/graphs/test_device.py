"""`--device` reaches every model, and is refused where there is none."""

import gc
import json
from pathlib import Path

import numpy as np
import onnxruntime
import pytest

import visiongraph
from tests.support import write_video

CUDA, CPU = "CUDAExecutionProvider", "CPUExecutionProvider"
SECOND_CARD = CUDA, {"device_id": "1"}


@pytest.fixture
def providers(monkeypatch):
    """Pretends that there is a card. Holds the provider of each session that is asked to run."""
    used = {}
    gc.collect()  # An earlier test's sessions would be shared with this one.

    class Session(onnxruntime.InferenceSession):
        def __init__(self, path, options, providers, enable_fallback):
            super().__init__(path, options, providers=[CPU])
            self.wanted = providers[0]

        def get_providers(self):
            return [CUDA, CPU]

        def run(self, *arguments):
            used[self] = self.wanted
            return super().run(*arguments)

    monkeypatch.setattr(onnxruntime, "InferenceSession", Session)
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CUDA, CPU])
    return used


@pytest.mark.parametrize(
    ("graph", "least"),
    [("track-people", 1), ("track-objects", 1), ("count", 1), ("track-faces", 1), ("redact", 2)],
)
def test_every_model_of_a_recommended_graph_runs_on_the_device(cli, data, providers, graph, least):
    done = cli("run", graph, write_video("a.mp4", [90] * 2), "--device", "cuda:1", "--out", "out")
    assert done.exit_code == 0, done.output
    assert len(providers) >= least
    assert [*providers.values()] == [SECOND_CARD] * len(providers)


def test_python_sets_it_as_a_parameter_and_it_reaches_re_identification(data, providers):
    params = {"device": "cuda:1", "reid": data / "models/osnet_x0_25_msmt17.onnx"}
    list(visiongraph.load("track-people", params).run([np.zeros((48, 64, 3), np.uint8)]))
    # The detector's model runs with its fixed input, which checks the one of a free size.
    assert [*providers.values()] == [SECOND_CARD] * 3


@pytest.mark.parametrize("words", [("--device", "cuda:1"), ("--set", "device=cuda:1")])
def test_a_batch_takes_it(cli, data, providers, words):
    videos = [write_video(name, [90]) for name in ("a.mp4", "b.mp4")]
    done = cli("run", "track-faces", *videos, *words, "--processes", 1, "--out", "out")
    assert done.exit_code == 0, done.output
    assert [*providers.values()] == [SECOND_CARD] * len(providers)
    for folder in "ab":
        nodes = json.loads(Path("out", folder, "run.json").read_text())["graph"]["nodes"]
        assert nodes["detector/large_faces"]["params"]["device"] == "cuda:1"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("motion", "--device cuda: the graph runs no neural model"),
        ("count --set tracker=motion", "runs no neural model"),
        ("mix --set tracker=parts/tracker", "runs no neural model"),
        ("track-faces", "there is no device 'cuda' here"),
        ("track-faces --set device=cpu", "name different devices"),
    ],
)
def test_a_device_that_cannot_be_used_is_refused(cli, data, monkeypatch, words, message):
    gc.collect()
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CPU])
    done = cli("run", *words.split(), write_video("a.mp4", [90]), "--device", "cuda")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output
