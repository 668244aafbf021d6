import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import av
import cv2
import numpy as np
import pytest

from benchmarks.support.camera import Camera, number_in, numbered
from tests.support import chain, read_video, write_video
from tests.web import WebServer
from visiongraph import Image, InputError, as_node
from visiongraph.inputs.feed import Feed
from visiongraph.media.live import connections

BOX = """
from visiongraph import Detections, Image, as_node

@as_node
def box(image: Image) -> Detections:
    print("chatter")
    return Detections([[10, 10, 40, 80]])
"""


@pytest.fixture
def through(load):
    return load(chain(kind="Image"))


@pytest.fixture
def camera(request):
    with closing(Camera(getattr(request, "param", "mpjpeg"))) as served:
        yield served


@contextmanager
def command(url, graph, *options):
    """`run` in a process of its own, with a graph that always sees one object."""
    Path("box.py").write_text(BOX)
    Path("box.yaml").write_text(
        f"extends: {graph}\nimports: [./box.py]\ninputs: {{detections: null, image: Image}}\n"
        "nodes: {detections: {type: box, inputs: {image: image}}}"
    )
    words = [sys.executable, "-u", "-m", "visiongraph", "run", "box.yaml", url, *options]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            yield run
        finally:
            run.kill()


def wait_for(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.mark.parametrize("camera", ["mpjpeg", "mpegts"], indirect=True)
def test_a_slow_graph_gets_new_frames_and_the_rest_are_counted(camera, load):
    @as_node
    def slow(x: Image) -> Image:
        time.sleep(0.1)
        return x

    run = load(chain("slow", kind="Image"), slow).run(camera.url, frames=slice(60))
    frames, numbers = zip(*((r.frame, number_in(r["y"].pixels)) for r in run), strict=True)
    assert len(frames) + run.dropped == 60
    assert run.dropped > 20
    assert numbers[-1] - numbers[0] >= frames[-1].index - frames[0].index > 0
    assert all(frame.dt > 0 for frame in frames)


@pytest.mark.parametrize("camera", ["mpjpeg", "mpegts"], indirect=True)
@pytest.mark.parametrize("fault", ["off", "silent"])
def test_a_stream_that_is_interrupted_is_taken_up_again(
    camera, through, fault, caplog, monkeypatch
):
    monkeypatch.setattr(connections, "TIMEOUT_SECONDS", 1.5)
    # The fourth try then comes just after the camera is back.
    monkeypatch.setattr("visiongraph.media.live.stream_in._FIRST_PAUSE", 0.14)
    with through.run(camera.url) as run:
        before = next(run)
        camera.state = fault
        threading.Timer(2, setattr, (camera, "state", "on")).start()
        after = next(result for result in run if result.frame.dt > 1.5)
    assert number_in(after["y"].pixels) - number_in(before["y"].pixels) >= 45
    assert re.search(r"was lost.*\n.*is back", caplog.text)
    if fault == "off":
        pauses = np.diff(camera.calls[1:4])
        assert pauses[0] >= 0.28
        assert pauses[1] >= 0.56


def test_a_stream_that_stays_away_ends_the_run_with_all_that_was_held_back(camera, here):
    with command(camera.url, "track-detections-smooth", "--out", "out", "--reconnect", "1") as run:
        assert run.stdout.readline() == "chatter\n"
        camera.state = "off"
        errors = run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert "did not come back in 1 s" in errors
    record = json.loads(Path("out/run.json").read_text())
    assert not record["complete"]
    assert record["frames"] == len(read_video("out/overlay.mp4")) > 0


def test_ctrl_c_keeps_everything_and_no_password_shows_anywhere(camera, here):
    camera.password = "hunter2"
    url = camera.url.replace("//", "//me:hunter2@") + "?token=hunter2"
    with command(url, "track-detections-smooth", "--stdout") as run:
        errors = "".join(run.stderr.readline() for _ in range(30))
        run.send_signal(signal.SIGINT)
        lines, errors = run.stdout.read().splitlines(), errors + run.stderr.read()
        assert run.wait() == 130
    assert "Traceback" not in errors
    assert len(lines) == errors.count("chatter") >= 30
    assert [track["id"] for track in json.loads(lines[-1])["tracks"]] == [1]
    [folder] = Path("runs").iterdir()
    assert len(read_video(folder / "overlay.mp4")) == len(lines)
    assert "hunter2" not in f"{folder} {errors}"
    assert not [path for path in folder.iterdir() if b"hunter2" in path.read_bytes()]


def test_the_rows_and_the_recording_survive_a_crash(camera, here):
    with command(camera.url, "track-detections", "--out", "out") as run:
        rows = Path("out/tracks.txt")
        wait_for(lambda: rows.exists() and rows.read_text().count("\n") >= 50)
        run.kill()
    assert len(read_video("out/overlay.mp4")) >= len(rows.read_text().splitlines()) - 30
    assert not json.loads(Path("out/run.json").read_text())["complete"]


def test_show_serves_the_overlay_to_whoever_has_the_address(camera, here, page):
    with command(camera.url, "track-detections", "--show", "--no-video") as run:
        url = run.stderr.readline().split()[-1]
        page.goto(url, wait_until="domcontentloaded")
        wait_for(lambda: page.evaluate("document.querySelector('img').naturalWidth") == 192)
        first = page.screenshot()
        wait_for(lambda: page.screenshot() != first)
        with pytest.raises(HTTPError, match="403") as refusal:
            urlopen(url.rsplit("/", 2)[0] + "/stream")
        refusal.value.close()


def test_a_wrong_address_is_said_at_once_without_its_password(camera, cli):
    camera.password = "right"
    secret = camera.url.replace("//", "//me:hunter2@")
    for arguments, message in (
        (["motion", secret], "401"),
        (["motion", f"rtsp://me:hunter2@127.0.0.1:{free_port()}/a"], "refused"),
        (["motion", secret.replace("http", "gopher")], "must start with"),
        (["sort", secret], "only the main input"),
        ([secret, "motion"], "the graph comes first"),
    ):
        result = cli("run", *arguments)
        assert (result.exit_code, "hunter2" in result.output) == (2, False)
        assert message in result.stderr


def test_a_batch_refuses_a_stream_that_would_never_end(camera, cli):
    result = cli("run", "motion", camera.url, write_video("v.mp4", [0]), "--workers", 1)
    assert "a command of its own" in result.stderr
    assert "1 of 2 complete" in result.stdout


@pytest.mark.parametrize("name", ["v.mkv", "v.ts"])
def test_a_file_on_a_web_server_loses_no_frame_and_ends(through, name):
    write_video(name, range(0, 200, 5))
    with WebServer() as server:
        url = server.url
        times = [result.frame.time for result in through.run(f"{url}/{name}", frames=slice(99))]
    assert times == pytest.approx(np.arange(40) / 10)


def test_a_camera_is_opened_by_number_and_again_when_it_is_unplugged(through, monkeypatch):
    opened = []

    class Capture:
        def __init__(self, number):
            opened.append(number)
            self.left, self.scale = 20, len(opened)

        def isOpened(self):
            return opened[-1] == 0

        def get(self, what):
            return 30

        def set(self, what, value):
            return False

        def read(self):
            time.sleep(0.01)
            self.left -= 1
            return self.left > 0, numbered(self.left).repeat(self.scale, axis=0)

        def release(self):
            pass

    monkeypatch.setattr(cv2, "VideoCapture", Capture)
    assert {result["y"].size for result in through.run(0, frames=slice(30))} == {(192, 96)}
    assert len(opened) >= 2
    with pytest.raises(InputError, match="cannot open camera 7: it is not there"):
        through.run("7")


@pytest.mark.skipif(not shutil.which("mediamtx"), reason="the RTSP server mediamtx is absent")
def test_rtsp_from_a_real_server_that_restarts(through, camera, caplog):
    url, camera.container = f"rtsp://127.0.0.1:{(port := free_port())}/door", "mpegts"
    others = dict.fromkeys(["rtmp", "hls", "webrtc", "srt"], False)
    settings = {"rtspAddress": f"127.0.0.1:{port}", "rtspTransports": ["tcp"], **others}
    Path("mediamtx.yml").write_text(json.dumps(settings | {"paths": {"door": {}}}))

    def publish():
        tcp = {"rtsp_transport": "tcp"}
        with suppress(av.FFmpegError), av.open(url, "w", "rtsp", container_options=tcp) as output:
            camera.send(output)

    @contextmanager
    def serving():
        with subprocess.Popen(["mediamtx"], stdout=subprocess.PIPE, text=True) as server:
            try:
                next(line for line in server.stdout if "listener opened" in line)
                threading.Thread(target=publish, daemon=True).start()
                next(line for line in server.stdout if "publishing" in line)
                yield
            finally:
                server.kill()

    with serving():
        run = through.run(url)
        before = [number_in(next(run)["y"].pixels) for _ in range(10)]
    with serving(), run:
        after = next(result for result in run if "is back" in caplog.text and result.frame.dt > 0.2)
    assert before == sorted(set(before))
    assert number_in(after["y"].pixels) > before[-1]


@pytest.mark.parametrize("reads", [0, 2])
def test_no_thread_is_still_decoding_once_a_live_input_is_closed(through, camera, reads):
    """Such a thread can crash the process as it exits."""
    before = set(threading.enumerate())
    feed = Feed(through._graph.inputs, camera.url, {})
    for _ in range(reads):
        feed.read()
    feed.close()
    assert "visiongraph-live" not in {thread.name for thread in {*threading.enumerate()} - before}
