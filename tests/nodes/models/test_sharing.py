"""A model is loaded once while any node uses it."""

import gc
import os
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import onnxruntime
import pytest

from tests.tiny_model import constant_model
from visiongraph import Image, run_node
from visiongraph_nodes import classify, detect, infer
from visiongraph_nodes.detect.cascade import node as cascade

PICTURE = Image(np.zeros((9, 7, 3), np.uint8))


def started(kind, **params):
    node = kind(**params)
    node.start()
    return node


@pytest.fixture
def calls(monkeypatch):
    """Holds a weak reference for each session that was made, and a None for each of their runs."""
    made = []

    class Counted(onnxruntime.InferenceSession):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            made.append(weakref.ref(self))

        def run(self, *arguments):
            made.append(None)
            return super().run(*arguments)

    gc.collect()
    monkeypatch.setattr(onnxruntime, "InferenceSession", Counted)
    return made


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        (detect.Yolo, "yolox_nano"),
        (detect.Yunet, "face_detection_yunet_2023mar"),
        (detect.Embed, "osnet_x0_25_msmt17"),
        (classify.Onnx, "osnet_x0_25_msmt17"),
        (infer.Onnx, "osnet_x0_25_msmt17"),
    ],
)
def test_a_second_start_neither_loads_nor_runs_the_model(data, calls, kind, file):
    model = data / f"models/{file}.onnx"
    nodes = [started(kind, model=model)]
    before = len(calls)
    nodes.append(started(kind, model=model))
    assert kind.stateless
    assert len(calls) == before > 0


def test_threads_and_kinds_of_node_share_a_session_and_the_last_frees_it(tmp_path, calls):
    model = constant_model(tmp_path / "m.onnx", {"o": [[1.0, 2.0]]})
    with ThreadPoolExecutor(4) as pool:
        nodes = list(pool.map(lambda k: started(k, model=model), [classify.Onnx, infer.Onnx] * 4))
    [session] = filter(None, calls)
    del nodes[1:]
    assert session() is not None
    nodes.clear()
    gc.collect()
    assert session() is None


def test_a_file_that_changes_is_loaded_again(tmp_path):
    model = constant_model(tmp_path / "m.onnx", {"o": [[1.0, 2.0]]})
    old = started(classify.Onnx, model=model)
    constant_model(model, {"o": [[2.0, 1.0]]})
    os.utime(model, (1, 1))
    [new] = run_node(classify.Onnx(model=model), [{"image": PICTURE}])
    assert (old.process(PICTURE).out, new.out) == ("1", "0")


def test_a_cascade_is_read_once(monkeypatch):
    read, files = cascade.read_trained, []
    monkeypatch.setattr(cascade, "read_trained", lambda path: files.append(path) or read(path))
    gc.collect()
    nodes = [started(detect.Cascade, model="people")]
    files.clear()
    nodes.append(started(detect.Cascade, model="people"))
    assert not files
