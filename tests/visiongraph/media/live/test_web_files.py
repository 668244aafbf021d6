"""A file on a web server gives the frames of the same file on disk, or the run fails."""

import json
import threading
from pathlib import Path
from zlib import crc32

import pytest

from tests.support import chain
from tests.web import WebServer, write_noise
from visiongraph.media.live import connections

FRAMES = 60


@pytest.fixture
def read(load):
    graph = load(chain(kind="Image"))

    def read_into(frames, source, **options):
        for result in graph.run(source, **options):
            frames.append((round(result.frame.time, 3), crc32(result["y"].pixels.tobytes())))
        return frames

    return read_into


@pytest.mark.parametrize("name", ["v.mp4", "v.mkv", "v.ts", "v.avi"])
@pytest.mark.parametrize("ranges", [True, False])
def test_dropped_connections_lose_no_frame(read, name, ranges):
    size = write_noise(name)
    drops = [size * 5 // 10, size * 8 // 10]
    with WebServer(ranges=ranges, drops={name: drops}) as server:
        frames = read([], f"{server.url}/{name}")
    assert not drops
    assert len(frames) == FRAMES
    assert frames == read([], name)


def test_a_server_with_ranges_is_asked_only_for_the_rest(read):
    half = write_noise("v.mp4") // 2
    with WebServer(ranges=True, drops={"v.mp4": [half]}) as server:
        read([], f"{server.url}/v.mp4")
    assert server.requests == [("/v.mp4", 0), ("/v.mp4", half)]


@pytest.mark.parametrize("name", ["v.mp4", "v.mkv"])
def test_a_drop_is_noticed_where_the_server_states_no_length(read, name):
    with WebServer(lengths=False, drops={name: [write_noise(name) // 2]}) as server:
        assert read([], f"{server.url}/{name}") == read([], name)


def test_a_connection_that_falls_silent_is_replaced(read, monkeypatch):
    monkeypatch.setattr(connections, "TIMEOUT_SECONDS", 1.0)
    done = threading.Event()
    with WebServer(ranges=True, drops={"v.mkv": [write_noise("v.mkv") // 2]}) as server:
        server.before_drop = lambda: done.wait(60)
        try:
            assert read([], f"{server.url}/v.mkv") == read([], "v.mkv")
        finally:
            done.set()


@pytest.mark.parametrize("times", [1, 4])
def test_a_playlist_loses_no_segment(read, times):
    write_noise("v.m3u8")
    with WebServer(drops={"v3.ts": [5000] * times}) as server:
        assert read([], f"{server.url}/v.m3u8") == read([], "v.m3u8")
    assert times > 1 or server.requests.count(("/v0.ts", 0)) == 1


@pytest.mark.parametrize("name", ["v.mp4", "v.mkv", "v.ts", "v.avi"])
@pytest.mark.parametrize("ranges", [True, False])
def test_a_server_that_never_sends_the_rest_fails_after_whole_frames(
    read, name, ranges, monkeypatch
):
    monkeypatch.setitem(connections._OPTIONS, "reconnect_delay_max", "0")
    drops, frames = [write_noise(name) * 6 // 10] * 1000, []
    with (
        WebServer(ranges=ranges, drops={name: drops}) as server,
        pytest.raises(ConnectionError, match="was lost"),
    ):
        read(frames, f"{server.url}/{name}", reconnect=0)
    assert 10 < len(frames) < FRAMES
    assert frames == read([], name)[: len(frames)]


@pytest.mark.parametrize("name", ["v.mp4", "v.mkv", "v.avi"])
@pytest.mark.parametrize("ranges", [True, False])
def test_a_file_that_is_cut_short_on_the_server_is_no_complete_run(cli, name, ranges):
    size = write_noise(name)
    Path(name).write_bytes(Path(name).read_bytes()[: size * 6 // 10])
    with WebServer(ranges=ranges) as server:
        result = cli("run", "motion", f"{server.url}/{name}", "--out", "out", "--no-video")
    record = json.loads(Path("out/run.json").read_text())
    assert (result.exit_code, record["complete"]) == (1, False)
    assert "is cut short" in result.stderr
    assert 10 < record["frames"] < FRAMES


def test_a_file_that_is_replaced_meanwhile_is_not_joined_to_the_old(read):
    write_noise("new.mkv", seed=1)
    with WebServer(drops={"v.mkv": [write_noise("v.mkv") // 2]}) as server:
        server.before_drop = lambda: Path("new.mkv").replace("v.mkv")
        with pytest.raises(ConnectionError, match="changed"):
            read([], f"{server.url}/v.mkv")
