"""Files with several streams, HDR, tiles and joined sound, and inputs that are no files."""

import os
import shutil
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import av
import cv2
import numpy as np
import PIL.Image
import pytest
from av.stream import Disposition

import visiongraph
from benchmarks.accuracy.footage import write_squeezed
from benchmarks.support.datasets import Clip
from benchmarks.support.hdr import TRANSFERS, write_hdr
from tests.support import chain, read_video
from tests.visiongraph.media.test_real_files import cells_of, joined, pattern, sound, video
from visiongraph import InputError
from visiongraph.media.pillow import register_heif

PASSING = "inputs: {x: Image}\nnodes: {}\noutputs: {video: x}\n"


@pytest.fixture
def read(load):
    graph = load(chain(kind="Image"))
    return lambda source, **options: [r["y"] for r in graph.run(source, **options)]


@pytest.fixture
def copy(cli):
    Path("copy.yaml").write_text(PASSING)
    return lambda source, *more: cli("run", "copy.yaml", source, "--out", "out", *more)


def several(name, widths, default=None):
    with av.open(name, "w") as file:
        streams = [file.add_stream("libx264", 10) for _ in widths]
        for number, (stream, width) in enumerate(zip(streams, widths, strict=True)):
            stream.codec_context.width, stream.codec_context.height = width, 64
            stream.disposition = Disposition.default if number == default else Disposition.comment
        for stream in streams:
            frames = [
                av.VideoFrame.from_ndarray(pattern(n, (stream.codec_context.width, 64)), "bgr24")
                for n in range(5)
            ]
            file.mux([packet for frame in (*frames, None) for packet in stream.encode(frame)])
    return name


def test_the_default_stream_is_taken_and_the_user_may_pick_another(read, caplog):
    path = several("v.mkv", [96, 48, 192], default=1)
    assert [image.size for image in read(path, cache="cache")] == [(48, 64)] * 5
    assert "0 (96x64), 1 (48x64), 2 (192x64). Number 1 is used, and --stream" in caplog.text
    assert read(path, stream=2, cache="cache")[0].size == (192, 64)
    assert read(several("v.ts", [96, 192, 48]))[0].size == (192, 64)
    with pytest.raises(InputError, match="has no video stream 3"):
        read(path, stream=3)


def master():
    lines = ["#EXTM3U"]
    for name, width in (("low", 48), ("high", 192), ("middle", 96)):
        video(
            f"./{name}.m3u8",
            size=(width, 64),
            before=partial(sound, rate=48_000, seconds=3),
            hls_time="1",
            hls_list_size="0",
        )
        lines += [f"#EXT-X-STREAM-INF:BANDWIDTH={1000 * width}", f"{name}.m3u8"]
    Path("master.m3u8").write_text("\n".join(lines) + "\n")
    return "master.m3u8"


def test_a_master_playlist_gives_its_best_variant_with_that_ones_sound(copy):
    assert "damaged" not in copy(master()).stderr
    assert [frame.shape[1] for frame in read_video("out/video.mp4")] == [192] * 30
    with av.open("out/video.mp4") as file:
        assert len(file.streams.audio) == 1


@pytest.mark.parametrize("name", ["IMG.HEIC", "IMG.avif", "IMG.heic.mov"])
def test_a_tiled_photo_is_read_whole(read, name):
    import pillow_heif

    register_heif()
    picture = PIL.Image.fromarray(pattern(3, (384, 256))[..., ::-1])
    if name.endswith("avif"):
        picture.save(name, quality=95)
    else:
        pillow_heif.from_pillow(picture).save(name, quality=90, tile_size=128)
        with av.open(name) as tiles:
            assert len(tiles.streams.video) > 1
    [image] = read(name)
    assert image.size == (384, 256)
    assert abs(cells_of(image.pixels) - cells_of(pattern(3))).max() < 8


def test_the_pixels_shape_can_be_overridden(read, copy, caplog):
    def shaped(ratio):
        return partial(lambda stream: setattr(stream.codec_context, "sample_aspect_ratio", ratio))

    wide = video("wide.mp4", size=(48, 64), prepare=shaped(Fraction(2)), count=2)
    assert [read(wide, pixel_aspect=a)[0].size for a in (None, 1, 3)] == [
        (96, 64),
        (48, 64),
        (144, 64),
    ]
    assert read(video("odd.mp4", size=(48, 64), prepare=shaped(Fraction(5)), count=2))[0].size == (
        48,
        64,
    )
    assert "give --pixel-aspect 5" in caplog.text
    assert copy(video("v.mp4", count=2), "--pixel-aspect", "3:2").exit_code == 0
    assert read_video("out/video.mp4")[0].shape == (64, 144, 3)
    assert "such as 16:11" in copy(wide, "--pixel-aspect", "wide").stderr


@pytest.mark.parametrize("transfer", TRANSFERS)
def test_hdr_looks_like_its_ordinary_twin_in_every_output(read, copy, transfer):
    colours = [
        [(30, 40, 190), (40, 180, 40), (20, 20, 20)],
        [(120, 150, 200), (128, 128, 128), (255, 255, 255)],
    ]
    picture = cv2.resize(np.array(colours, np.uint8), (96, 64), interpolation=cv2.INTER_NEAREST)
    path = write_hdr(Path("v.mkv"), [picture] * 2, 10, transfer)
    assert copy(path).exit_code == 0
    for pixels in (
        read(path)[0].pixels,
        read_video("out/video.mp4")[0],
        read_video("out/overlay.mp4")[0],
    ):
        errors = abs(cells_of(pixels) - colours).max(axis=2).ravel()
        # White leaves room for what is brighter still.
        assert errors[:5].max() <= 8
        assert 10 < errors[5] < 30
    bare = read(write_hdr(Path("w.mkv"), [picture], 10, transfer, tagged=False))[0].pixels
    assert abs(cells_of(bare) - colours).max() > 50


def test_highlights_keep_their_order_up_to_1000_nits(read):
    ramp = np.linspace(200, 490, 12)[None, :, None].repeat(8, 1).repeat(8, 0).repeat(3, 2)
    [image] = read(write_hdr(Path("v.mkv"), [ramp], 10, "PQ"))
    levels = image.pixels[4, 4::8, 1].astype(int)
    assert (np.diff(levels) > 0).all()
    assert levels[-1] > 252


def beeping(file, rate):
    """1.5 seconds, with a tone from 0.5 to 0.7."""
    stream, time = file.add_stream("aac", rate, layout="mono"), np.arange(round(1.5 * rate)) / rate
    tone = 0.5 * np.sin(3000 * time) * (abs(time - 0.6) < 0.1)
    block = av.AudioFrame.from_ndarray(tone[None].astype(np.float32), "fltp", "mono")
    block.sample_rate, block.pts = rate, 0
    return (packet for frame in (block, None) for packet in stream.encode(frame))


@pytest.mark.parametrize("later", [{}, {"output_ts_offset": "5000"}])
def test_joined_files_keep_their_sound_in_its_place(copy, later):
    def piece(name, rate, **options):
        return video(name, count=15, before=partial(beeping, rate=rate), **options)

    assert (
        copy(
            joined(piece("a.ts", 48_000), piece("b.ts", 44_100, **later), piece("c.ts", 48_000))
        ).exit_code
        == 0
    )
    with av.open("out/video.mp4") as file:
        loud = np.array([b.time for b in file.decode(audio=0) if abs(b.to_ndarray()).max() > 0.2])
    starts = loud[np.diff(loud, prepend=-9) > 0.5]
    assert starts == pytest.approx([0.5, 2, 3.5], abs=0.06)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_named_pipe_loses_no_frame_and_says_what_it_cannot_do(read, copy):
    def piped(name):
        Path("pipe").unlink(missing_ok=True)
        os.mkfifo("pipe")
        threading.Thread(
            target=Path("pipe").write_bytes, args=(Path(name).read_bytes(),), daemon=True
        ).start()
        return Path("pipe")

    path = video("v.ts", before=sound)
    assert [cells_of(i.pixels).tolist() for i in read(piped(path))] == [
        cells_of(i.pixels).tolist() for i in read(path)
    ]
    assert "sound is kept only from a file" in copy(piped(path)).stderr
    Path("text").write_text("no video")
    with pytest.raises(InputError, match="such as Matroska"):
        read(piped("text"))


def test_standard_input(here):
    Path("copy.yaml").write_text(PASSING)
    command = [sys.executable, "-m", "visiongraph", "run", "copy.yaml", "-"]
    subprocess.run(
        command, input=Path(video("v.mkv")).read_bytes(), check=True, capture_output=True
    )
    assert len(read_video("runs/copy-input/video.mp4")) == 30


def test_an_mp4_cannot_be_piped_and_the_error_says_what_can(here):
    Path("copy.yaml").write_text(PASSING)
    # Its index comes last, and the pictures do not fit FFmpeg's buffer.
    noise = np.random.default_rng(0).integers(0, 255, (30, 240, 320, 3), np.uint8)
    writer = cv2.VideoWriter("v.mp4", cv2.VideoWriter.fourcc(*"mp4v"), 10, (320, 240))
    for picture in noise:
        writer.write(picture)
    writer.release()
    command = [sys.executable, "-m", "visiongraph", "run", "copy.yaml", "-"]
    done = subprocess.run(
        command, input=Path("v.mp4").read_bytes(), capture_output=True, check=False
    )
    assert done.returncode == 2
    assert b"such as Matroska" in done.stderr


def test_a_camera_by_its_path(read, monkeypatch):
    class Capture:
        def __init__(self, device):
            self.isOpened = lambda: device == "/dev/video7"
            self.get, self.release = lambda _: 30, lambda: None
            self.read, self.set = lambda: (True, pattern(0)), lambda *_: False

    monkeypatch.setattr(cv2, "VideoCapture", Capture)
    assert read("/dev/video7", frames=slice(1))[0].size == (96, 64)
    with pytest.raises(InputError, match="cannot open camera /dev/video8: it is not there"):
        read("/dev/video8")


class Moving(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/old/"):
            self.send_response(302)
            self.send_header("Location", "/" + self.path.rpartition("/")[2])
            self.end_headers()
        else:
            super().do_GET()


@contextmanager
def serving(certificate=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Moving, directory=Path.cwd())) as server:
        if certificate:
            make = (
                "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 "
                "-nodes -subj /CN=127.0.0.1"
            )
            files = "-keyout", f"{certificate}.key", "-out", certificate
            subprocess.run(
                [*make.split(), *files, "-addext", "subjectAltName=IP:127.0.0.1"],
                capture_output=True,
                check=True,
            )
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(certificate, f"{certificate}.key")
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http{'s' * bool(certificate)}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.skipif(
    not shutil.which("openssl"), reason="openssl, which makes a certificate, is absent"
)
def test_a_playlists_segments_need_a_trusted_certificate_too(read, monkeypatch):
    video("./v.m3u8", hls_time="1", hls_list_size="0")
    with serving("ours") as ours, serving("other") as other:
        Path("far.m3u8").write_text(Path("v.m3u8").read_text().replace("\nv", f"\n{other}/v"))
        monkeypatch.setenv("SSL_CERT_FILE", "ours")
        assert len(read(f"{ours}/v.m3u8")) == 30
        with pytest.raises(InputError, match="certificate trusted"):
            read(f"{ours}/far.m3u8")
        monkeypatch.setenv("VISIONGRAPH_TLS_UNVERIFIED", "1")
        assert len(read(f"{ours}/far.m3u8")) == 30


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"hls_flags": "single_file"},
        {"hls_segment_type": "fmp4"},
        {"hls_segment_type": "fmp4", "hls_flags": "single_file"},
        {"hls_key_info_file": "about"},
    ],
    ids=str,
)
def test_every_kind_of_playlist_on_a_server_also_after_a_redirection(read, options):
    Path("key").write_bytes(bytes(range(16)))
    Path("about").write_text("key\nkey\n")
    video("./v.m3u8", hls_time="1", hls_list_size="0", **options)
    with serving() as address:
        levels = [
            cells_of(image.pixels)[1, 1, 0] for image in read(f"{address}/old/v.m3u8?token=1")
        ]
    assert np.array(levels) == pytest.approx(8 * np.arange(30), abs=6)


def test_a_server_gives_the_best_variant_and_a_missing_segment_is_told(read, caplog):
    path = master()
    Path("high1.ts").unlink()
    with serving() as address:
        assert [image.size for image in read(f"{address}/{path}")] == [(192, 64)] * 20
        assert "lacks a segment" in caplog.text
        with pytest.raises(InputError, match="answered 404"):
            read(f"{address}/none.m3u8")


@pytest.mark.parametrize("graph", ["bhandarkar", "redact"])
def test_rules_on_a_faces_shape_hold_where_pixels_are_not_square(here, data, graph):
    pictures = list(Clip(data / "faces/Girl", most_frames=12).pictures())
    squeezed = write_squeezed(Path("v.mp4"), pictures, 25)
    square, wide = (list(visiongraph.load(graph).run(own))[-1] for own in (pictures, squeezed))
    assert (square.frame.pixel_aspect, wide.frame.pixel_aspect) == (1, 2)
    boxes = square["tracks"].boxes, wide["tracks"].boxes * (2, 1, 2, 1)
    assert visiongraph.geometry.iou(*boxes).max(initial=0) > 0.7
