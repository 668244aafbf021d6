import errno
import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from tests.tiny_model import tiny_model
from tests.web import WebServer
from visiongraph import InputError
from visiongraph.models import ModelName, catalogue, download, model_file


class Makers:
    """A server on this machine that stands in for the makers of `yolox-nano`."""

    def __init__(self, content):
        self.content, self.behaviour, self.requests = content, "whole", 0
        self.gate = threading.Barrier(1)
        makers = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                makers.answer(self)

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server.server_port}/yolox_nano.onnx"
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()

    def answer(self, request):
        self.requests += 1
        half = len(self.content) // 2
        body = b"<html>Log in</html>" if self.behaviour == "other" else self.content
        request.send_response(404 if self.behaviour == "gone" else 200)
        if self.behaviour != "cut, no length":
            request.send_header("Content-Length", str(len(body)))
        request.end_headers()
        request.wfile.write(body[:half])
        self.gate.wait(30)
        if not self.behaviour.startswith("cut"):
            request.wfile.write(body[half:])


@pytest.fixture
def makers(here, monkeypatch):
    output = np.zeros((1, 5, 84))
    output[0, :, 0] = 32, 32, 16, 24, 0.9
    content = tiny_model(here / "made.onnx", output, names="{0: 'person'}").read_bytes()
    served = Makers(content)
    digest = hashlib.sha256(content).hexdigest()
    # Every name, so that no mistake in a test can reach a real address.
    for name, known in catalogue().items():
        address = served.address.replace("yolox_nano.onnx", known.file_name)
        entry = replace(known, address=address, mirrors=(), size=len(content), sha256=digest)
        monkeypatch.setitem(catalogue(), name, entry)
    monkeypatch.setenv("VISIONGRAPH_MODELS", str(here / "models"))
    monkeypatch.setattr(download, "PAUSE_SECONDS", 0)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("VISIONGRAPH_OFFLINE")
    yield served
    served.server.shutdown()
    served.server.server_close()


def in_folder():
    return sorted(path.name for path in Path("models").glob("*"))


def test_a_run_downloads_once_says_so_and_records_the_digest(cli, makers, sequence):
    first = cli("run", "track-people", sequence, "--frames", ":8", "--out", "a")
    again = cli("run", "people-onnx", sequence, "--frames", ":8", "--set", "model=yolox-nano")
    assert (first.exit_code, again.exit_code, makers.requests) == (0, 0, 1)
    assert "downloading yolox-nano" in first.stderr
    assert "downloading" not in again.stderr
    assert in_folder() == ["yolox_nano.onnx"]
    record = json.loads(Path("a/run.json").read_text())
    assert record["models"]["yolox-nano"]["sha256"] == hashlib.sha256(makers.content).hexdigest()
    assert record["graph"]["nodes"]["detector/in_squares"]["params"]["model"] == "yolox-nano"


def test_the_list_shows_what_is_here_and_get_downloads(cli, makers):
    def here():
        return {row.split()[0]: row.split()[-1] for row in cli("models").stdout.splitlines()[1:5]}

    assert here() == dict.fromkeys(["yolox-nano", "yolox-tiny", "yolox-s", "yunet"], "no")
    assert cli("models", "get", "yolox-s", "yunet").exit_code == 0
    assert [name for name, state in here().items() if state == "yes"] == ["yolox-s", "yunet"]
    assert Path("models/yolox_s.onnx").stat().st_mode & 0o044
    wrong = cli("models", "get", "yolox-tiny", "yolox-nan")
    assert (wrong.exit_code, makers.requests) == (2, 2)
    assert "Did you mean 'yolox-nano'" in wrong.stderr


def test_checking_drawing_and_loading_never_download(cli, makers):
    for graph in ("track-people", "track-faces"):
        assert (
            cli("check", graph).exit_code == cli("draw", graph, "-o", f"{graph}.svg").exit_code == 0
        )
        visiongraph.load(graph)
    assert makers.requests == 0


@pytest.mark.parametrize(
    ("behaviour", "reason"),
    [
        ("cut", "broke off|SHA-256"),
        ("cut, no length", "SHA-256"),
        ("other", "SHA-256"),
        ("gone", "answered 404"),
    ],
)
def test_a_bad_download_leaves_no_file_and_the_next_works(makers, behaviour, reason):
    makers.behaviour = behaviour
    with pytest.raises(InputError, match=reason):
        model_file(ModelName("yolox-nano"))
    assert in_folder() == []
    makers.behaviour = "whole"
    assert model_file("yolox-nano").read_bytes() == makers.content


def serve_at(monkeypatch, server, first, *mirrors):
    addresses = [f"{server.url}/{name}" for name in (first, *mirrors)]
    entry = replace(catalogue()["yunet"], address=addresses[0], mirrors=tuple(addresses[1:]))
    monkeypatch.setitem(catalogue(), "yunet", entry)
    return addresses


def test_a_mirror_stands_in_and_the_file_keeps_its_name(makers, monkeypatch):
    Path("pointer.onnx").write_text("version 1 of a pointer into Git LFS")
    with WebServer() as server:
        serve_at(monkeypatch, server, "face.onnx", "pointer.onnx", "made.onnx", "unused.onnx")
        assert model_file("yunet").read_bytes() == makers.content
    assert in_folder() == ["face.onnx"]
    assert [path for path, _ in server.requests] == ["/face.onnx", "/pointer.onnx", "/made.onnx"]


@pytest.mark.parametrize("drops", [1, 2])
def test_a_fault_that_may_pass_gets_one_more_try(makers, monkeypatch, drops):
    with WebServer(drops={"made.onnx": [100] * drops}) as server:
        addresses = serve_at(monkeypatch, server, "face.onnx", "made.onnx")
        if drops == 1:
            assert model_file("yunet").read_bytes() == makers.content
        else:
            with pytest.raises(InputError, match=r"404.*; .*(broke off|SHA-256)") as failure:
                model_file("yunet")
            assert all(fact in str(failure.value) for fact in [*addresses, "models/face.onnx"])
    assert [path for path, _ in server.requests] == ["/face.onnx", "/made.onnx", "/made.onnx"]


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_full_disk_or_ctrl_c_leaves_no_file(makers, monkeypatch, fault):
    def fail(self, count):
        assert in_folder(), "a part has been written by now"
        raise fault

    monkeypatch.setattr(download._Progress, "update", fail)
    expected = (InputError, "cannot write to .*No space") if isinstance(fault, OSError) else None
    with pytest.raises(expected[0], match=expected[1]) if expected else pytest.raises(type(fault)):
        model_file(ModelName("yolox-nano"))
    assert in_folder() == []


def test_two_processes_that_download_at_once_both_get_the_whole_file(makers):
    makers.gate = threading.Barrier(2)
    script = (
        "from visiongraph.models import *; from visiongraph.models.catalogue import Published\n"
        f"catalogue()['yolox-nano'] = {catalogue()['yolox-nano']!r}\n"
        "print(len(model_file(ModelName('yolox-nano')).read_bytes()))"
    )
    both = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) for _ in "ab"]
    assert [int(process.communicate()[0]) for process in both] == [len(makers.content)] * 2
    assert (makers.requests, in_folder()) == (2, ["yolox_nano.onnx"])


@pytest.mark.parametrize("why", ["offline", "refused", "silent"])
def test_without_a_network_the_error_says_what_to_do(cli, makers, sequence, monkeypatch, why):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{port.getsockname()[1]}/face.onnx"
        monkeypatch.setitem(catalogue(), "yunet", replace(catalogue()["yunet"], address=address))
        if why == "offline":
            monkeypatch.setenv("VISIONGRAPH_OFFLINE", "1")
        if why == "silent":
            port.listen()
            monkeypatch.setattr(download, "TIMEOUT_SECONDS", (0.2, 0.2))
        result = cli("run", "track-faces", sequence, "--out", "out")
    assert (result.exit_code, Path("out").exists()) == (2, False)
    reason = {"offline": "forbids", "refused": "no connection", "silent": "does not answer"}[why]
    for fact in (reason, address, os.environ["VISIONGRAPH_MODELS"], "the graph `faces`"):
        assert fact in result.stderr


def test_a_file_of_the_users_is_used_as_it_is_and_the_cache_follows_it(cli, makers, sequence):
    Path("models").mkdir()

    def run(out, score):
        output = np.zeros((1, 5, 84))
        output[0, :, 0] = 32, 32, 16, 24, score
        own = tiny_model(Path("models/yolox_nano.onnx"), output, names="{0: 'person'}")
        cli("run", "track-people", sequence, "--frames", ":8", "--cache", "--out", out)
        record = json.loads(Path(out, "run.json").read_text())
        assert (
            record["models"]["yolox-nano"]["sha256"] == hashlib.sha256(own.read_bytes()).hexdigest()
        )
        return record["tracks"]

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VISIONGRAPH_CACHE", "cache")
        assert (run("a", 2.0) > 0, run("b", 0.01), makers.requests) == (True, 0, 0)


def test_a_batch_downloads_once(cli, makers, sequence):
    sources = [shutil.copy(sequence / "video.mp4", name) for name in ("a.mp4", "b.mp4")]
    with pytest.MonkeyPatch.context() as patch:
        # The processes have the real catalogue, so they must not be able to download.
        patch.setattr("visiongraph.batch.pools.Pool.provide", _then_offline(patch))
        result = cli("run", "track-people", *sources, "--frames", ":3", "--processes", 2)
    assert (result.exit_code, makers.requests) == (0, 1)


def _then_offline(patch):
    from visiongraph.batch.pools import Pool

    provide = Pool.provide

    def provide_and_go_offline(pool, models):
        try:
            provide(pool, models)
        finally:
            patch.setenv("VISIONGRAPH_OFFLINE", "1")

    return provide_and_go_offline


def test_a_worker_with_no_network_and_another_folder_gets_the_model(cli, makers, sequence):
    from distributed import LocalCluster

    away = {"VISIONGRAPH_OFFLINE": "1", "VISIONGRAPH_MODELS": str(Path("away").absolute())}
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False}
    with LocalCluster(n_workers=1, env=away, **options) as cluster:
        where = "--cluster", cluster.scheduler_address, "--out", "out"
        result = cli("run", "track-people", sequence, "--frames", ":3", *where)
    assert (result.exit_code, makers.requests, Path("away").exists()) == (0, 1, False)
    used = json.loads(Path("out/run.json").read_text())["models"]["yolox-nano"]
    assert used["sha256"] == hashlib.sha256(makers.content).hexdigest()
    assert not Path(used["file"]).exists(), "it was only lent"


@pytest.mark.parametrize(
    ("graph", "model", "message"),
    [
        ("track-people", "yunet", "is for faces. For people and objects, choose from: yolox-nano"),
        ("track-people", "yolox-nanoo", "Did you mean 'yolox-nano'"),
        ("track-people", "yolox_s.onnx", "give its name instead: yolox-s"),
        ("people", "yolox-nano", "Give it to the graph `track-people`"),
    ],
)
def test_a_wrong_name_is_explained(cli, sequence, graph, model, message):
    result = cli("run", graph, sequence, "--set", f"model={model}")
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_file_that_lies_in_the_models_folder_is_pointed_to(cli, sequence, monkeypatch):
    Path("kept").mkdir()
    Path("kept/mine.onnx").touch()
    monkeypatch.setenv("VISIONGRAPH_MODELS", str(Path("kept").absolute()))
    result = cli("run", "track-people", sequence, "--set", "model=mine.onnx")
    assert f"Did you mean {Path('kept/mine.onnx').absolute()}?" in result.stderr
