"""Calls from several threads run as one batch on a graphics card. The CPU stands in for it."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import onnxruntime
import pytest

from visiongraph import InputError
from visiongraph_nodes.detect.neural.yunet_network import Network
from visiongraph_nodes.models.onnx import batching, providers
from visiongraph_nodes.models.onnx.batching import Batcher, has_batch_axis
from visiongraph_nodes.models.onnx.providers import CPU, CUDA
from visiongraph_nodes.models.onnx.session import open_session

YUNET = "models/face_detection_yunet_2023mar.onnx"


def at_once(batcher, call, arguments):
    """Make the calls while the device is busy, and return their futures."""
    with ThreadPoolExecutor(len(arguments)) as pool, batcher._running:
        futures = [pool.submit(call, argument) for argument in arguments]
        while len(batcher._queued) < len(arguments) and not any(f.done() for f in futures):
            time.sleep(0.001)
    return futures


def sizes_and_results(function, arrays, rounds=2):
    """The sizes of the model's runs in the last round, and that round's futures."""
    batcher, sizes = Batcher(), []

    def model(inputs):
        sizes.append(len(inputs["x"]))
        return {"y": function(inputs["x"])}

    for _ in range(rounds):
        sizes.clear()
        futures = at_once(batcher, lambda x: batcher.run(model, {"x": x})["y"], arrays)
    return sorted(sizes), futures


def arrays_of(*shapes):
    return [np.random.default_rng(n).random(shape) for n, shape in enumerate(shapes)]


def test_calls_of_one_shape_share_a_run_and_each_gets_its_own_rows():
    arrays = arrays_of((1, 4), (3, 4), (2, 5), (1, 4), (1, 5))
    sizes, futures = sizes_and_results(np.square, arrays)
    assert sizes == [3, 5]
    assert all(np.array_equal(f.result(), x**2) for f, x in zip(futures, arrays, strict=True))


def test_a_batch_is_bounded(monkeypatch):
    monkeypatch.setattr(batching, "_MOST_NUMBERS", 8)
    assert sizes_and_results(np.square, arrays_of(*[(1, 4)] * 5))[0] == [1, 2, 2]


@pytest.mark.parametrize(
    "model", [lambda x: x.reshape(1, 4), lambda x: x[:1], lambda x: x - x.mean(), np.flipud]
)
@pytest.mark.parametrize("rounds", [1, 2])
def test_a_model_that_only_claims_to_take_batches_runs_each_call_alone(model, rounds):
    arrays = arrays_of(*[(1, 4)] * 3)
    sizes, futures = sizes_and_results(model, arrays, rounds)
    assert rounds == 1 or sizes == [1, 1, 1]
    assert all(np.array_equal(f.result(), model(x)) for f, x in zip(futures, arrays, strict=True))


def test_an_error_reaches_only_the_call_that_caused_it():
    arrays = [np.ones((1, 2)), np.full((1, 2), np.nan), np.ones((1, 2))]
    futures = sizes_and_results(np.asarray_chkfinite, arrays)[1]
    assert [future.exception() is None for future in futures] == [True, False, True]


def test_threads_that_call_freely_get_their_own_answers():
    batcher, running = Batcher(), threading.Lock()

    def model(inputs):
        assert running.acquire(blocking=False)
        time.sleep(0.0002)
        running.release()
        return {"y": -inputs["x"]}

    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda n: batcher.run(model, {"x": np.array([n])}), range(300))
    assert [-answer["y"].item() for answer in answers] == list(range(300))


@pytest.mark.parametrize(
    ("given", "made", "expected"),
    [("n", "n", True), (1, 1, False), ("n", "boxes", False), (None, None, False)],
)
def test_a_batch_axis_has_one_name_on_all_ports(given, made, expected):
    ports = ([SimpleNamespace(shape=[side, 4])] for side in (given, made))
    assert has_batch_axis(*ports) is expected


@pytest.fixture
def card(monkeypatch):
    """Pretends that there is a card, which starts if its libraries were preloaded."""
    card = SimpleNamespace(has_libraries=True, preloaded=False, batches=[])

    class Session(onnxruntime.InferenceSession):
        def __init__(self, path, options, providers, enable_fallback):
            super().__init__(path, options, providers=[CPU])
            self.on_card = card.preloaded

        def get_providers(self):
            return [CUDA] * self.on_card + [CPU]

        def run(self, names, inputs):
            card.batches += map(len, inputs.values())
            return super().run(names, inputs)

    def preload():
        card.preloaded = card.has_libraries
        print("Failed to load libcublas.so: no such file" * (not card.has_libraries))

    monkeypatch.setattr(onnxruntime, "InferenceSession", Session)
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CUDA, CPU])
    monkeypatch.setattr(onnxruntime, "preload_dlls", preload, raising=False)
    return card


def test_yunet_runs_in_batches_on_a_card_and_finds_the_same(data, card):
    pictures = list(np.random.default_rng(0).integers(0, 255, (3, 70, 90, 3), np.uint8))
    alone, together = (Network(data / YUNET, 0.001, 0.3, device) for device in ("cpu", "cuda:7"))
    assert alone._session._batcher is None
    for _ in range(2):
        futures = at_once(together._session._batcher, together.faces, pictures)
    assert card.batches[-1] == 3
    for future, picture in zip(futures, pictures, strict=True):
        assert len(future.result())
        assert future.result() == pytest.approx(alone.faces(picture), abs=1e-3)


def test_missing_cuda_libraries_are_named_and_nothing_is_printed(data, card, capsys):
    card.has_libraries = False
    with pytest.raises(InputError, match=r"did not start.*libcublas.*gpu\[cuda,cudnn\]"):
        open_session(data / YUNET, None, "cuda:6")
    assert not capsys.readouterr().out


def test_two_builds_that_overwrote_each_other_are_named(monkeypatch):
    builds = {"onnxruntime": ["onnxruntime-gpu", "onnxruntime"]}
    monkeypatch.setattr(providers, "packages_distributions", lambda: builds)
    with pytest.raises(InputError, match=r"and onnxruntime-gpu have overwritten.*pip uninstall"):
        providers.provider_for("cuda", [CPU])
    with pytest.raises(InputError, match="has lost its files"):
        providers.available_providers(SimpleNamespace())
