"""A written video plays whenever its writing ended, and keeps its times, colours and sound."""

import json
import random
import resource
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from av.stream import Disposition

from tests.support import copying_graph
from tests.visiongraph.media.test_real_files import sound, video
from visiongraph.media.video_in import VideoFile
from visiongraph.media.video_out import VideoWriter

pytestmark = pytest.mark.usefixtures("here")

DIES = """
import os, signal
from visiongraph import Frame, Image, Node

class Dies(Node):
    def process(self, image: Image, frame: Frame) -> Image:
        if frame.index == 20:
            os.kill(os.getpid(), signal.SIGKILL)
        return image
"""
DYING = """
imports: [dies.py]
inputs: {image: Image}
nodes: {dies: {type: Dies, inputs: {image: image}}}
outputs: {video: dies}
"""
PLAY_AND_SEEK = """async (time) => {
    const video = document.querySelector("video");
    const next = (event) => new Promise((done, failed) => {
        video.addEventListener(event, done, {once: true});
        video.addEventListener("error", () => failed(video.error.message));
    });
    if (video.readyState < 2) { const loaded = next("loadeddata"); video.load(); await loaded; }
    const shown = new Promise((done) => {
        const look = (_, f) => f.mediaTime > 0.2 ? done(f) : video.requestVideoFrameCallback(look);
        video.requestVideoFrameCallback(look);
    });
    video.currentTime = time;
    const {mediaTime} = await shown;
    video.muted = true;
    await Promise.all([next("ended"), video.play()]);
    return [mediaTime, video.duration];
}"""


def with_sound(name="v.mp4", codec="aac", seconds=4, **options):
    return video(name, before=lambda file: sound(file, codec, 48000, seconds=seconds), **options)


def times_in(path, kind):
    """Every packet must decode."""
    with av.open(str(path)) as file:
        return [frame.time for frame in file.decode(**{kind: 0})]


def command(graph, *, room=resource.RLIM_INFINITY):
    return subprocess.run(
        [sys.executable, "-m", "visiongraph", "run", graph, "v.mp4", "--out=out", "--workers=1"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )


def played(page, path, time):
    Path("page.html").write_text(f"<video src='{path}'></video>")
    page.goto(Path("page.html").absolute().as_uri())
    return page.evaluate(PLAY_AND_SEEK, time)


@pytest.mark.parametrize(
    ("name", "codec", "seconds"),
    [("v.mp4", "aac", 4), ("v.ts", "aac", 4), ("v.mkv", "flac", 4), ("v.mp4", "mp3", 0.5)],
)
def test_an_open_file_plays_and_a_closed_one_has_exact_times(name, codec, seconds):
    source, chance = VideoFile(Path(with_sound(name, codec, seconds))), random.Random(1)
    times = np.cumsum([0, *(chance.choice([0.01, 0.04, 0.1, 0.25]) for _ in range(29))])
    with closing(VideoWriter(Path("out.mp4"), 10, sound=source)) as writer:
        for time in times:
            writer.write(np.zeros((48, 64, 3), np.uint8), time)
        shutil.copy("out.mp4", "open.mp4")
    so_far = np.array(times_in("open.mp4", "video"))
    assert len(so_far) >= len(times) - 4
    assert so_far - so_far[0] == pytest.approx(times[: len(so_far)], abs=1e-4)
    assert times_in("open.mp4", "audio")[-1] > min(seconds, so_far[-1]) - 0.3
    assert times_in("out.mp4", "video") == pytest.approx(times, abs=1e-4)
    heard = times_in("out.mp4", "audio")
    assert heard[0] == pytest.approx(0, abs=0.025)
    assert np.diff(heard[1:]) == pytest.approx(np.median(np.diff(heard)), abs=1e-4)
    assert not list(Path().glob(".*"))


def test_a_pause_that_mp4_cannot_hold_is_shortened():
    with closing(VideoWriter(Path("out.mp4"), 10)) as writer:
        for time in (0, 1, 50_000, 50_002):
            writer.write(np.zeros((48, 64, 3), np.uint8), time)
    assert times_in("out.mp4", "video") == [0, 1, 21_601, 21_603]


def test_a_killed_run_leaves_videos_that_play(page):
    with_sound()
    Path("dies.py").write_text(DIES)
    Path("dying.yaml").write_text(DYING)
    assert command("dying.yaml").returncode == -9
    for name in ("out/video.mp4", "out/overlay.mp4"):
        assert 16 <= len(times_in(name, "video")) <= 20
        assert played(page, name, 1.05)[0] == pytest.approx(1, abs=0.03)
    assert times_in("out/video.mp4", "audio")[-1] > 1.5


def test_a_failed_write_leaves_the_whole_frames_and_names_its_cause():
    with_sound(count=400, seconds=40)
    done = command(copying_graph(), room=100_000)
    assert done.returncode == 1
    assert "File too large" in done.stderr
    assert "damaged" not in done.stderr
    finished = json.loads(Path("out/run.json").read_text())["frames"]
    assert 20 < finished - 4 <= len(times_in("out/video.mp4", "video")) < 400
    assert times_in("out/video.mp4", "audio")[-1] > finished / 10 - 0.5
    assert len(times_in("out/overlay.mp4", "video")) >= finished


@pytest.mark.parametrize("live", [False, True])
def test_a_write_may_fail_at_any_byte(live):
    source = None if live else VideoFile(Path(with_sound()))
    noise = np.random.default_rng(0).integers(0, 256, (30, 32, 32, 3), np.uint8)
    usual, counts = resource.getrlimit(resource.RLIMIT_FSIZE), []
    for room in range(100, 12_000, 131):
        path = Path(f"{room}.mp4")
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
        try:
            with (
                pytest.raises(OSError, match="too large"),
                closing(VideoWriter(path, 10, sound=source, live=live)) as writer,
            ):
                list(map(writer.write, noise, np.arange(30) / 10))
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        counts.append(len(times_in(path, "video")) if path.exists() else None)
    assert counts[0] is None
    kept = [count for count in counts if count is not None]
    assert kept == sorted(kept) == counts[-len(kept) :]
    assert 0 < kept[0] < kept[-1]


def test_the_report_plays_a_complete_video_and_seeks_to_a_frame(cli, page):
    with_sound(stamps=[0, 100, 150, 700, 720, 1000], count=6)
    assert cli("run", copying_graph(), "v.mp4", "--out", "out").exit_code == 0
    page.goto(Path("out/report.html").absolute().as_uri())
    shown, duration = page.evaluate(PLAY_AND_SEEK, 0.71)
    assert shown == pytest.approx(0.7, abs=1e-3)
    assert 1 < duration < 1.3


@pytest.mark.parametrize("size", [(64, 48), (1280, 720)])
def test_a_browser_shows_the_colour_that_was_written(page, size):
    with closing(VideoWriter(Path("out.mp4"), 10)) as writer:
        for index in range(5):
            writer.write(np.full((size[1], size[0], 3), (64, 192, 32), np.uint8), index / 10)
    played(page, "out.mp4", 0.35)
    shown = cv2.imdecode(np.frombuffer(page.locator("video").screenshot(), np.uint8), 1)
    assert shown[20, 20] == pytest.approx([64, 192, 32], abs=4)


@pytest.mark.parametrize(("name", "codec"), [("v.mp4", "aac"), ("v.mkv", "flac")])
def test_sound_tracks_keep_their_language_and_which_is_the_default(cli, name, codec):
    def dubbed(file):
        packets = [sound(file, codec, 48000) for _ in range(3)]
        for stream, language in zip(file.streams.audio, ("deu", "fra", "jpn"), strict=True):
            stream.metadata.update(language=language, title="Mrs Smith speaks")
            stream.disposition = Disposition.default if language == "fra" else 0
        return (packet for track in packets for packet in track)

    assert cli("run", copying_graph(), video(name, before=dubbed), "--out", "out").exit_code == 0
    with av.open("out/video.mp4") as file:
        labels = [(s.language, Disposition.default in s.disposition) for s in file.streams.audio]
    assert labels == [("deu", False), ("fra", True), ("jpn", False)]
    assert b"Smith" not in Path("out/video.mp4").read_bytes()
