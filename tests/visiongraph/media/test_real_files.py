"""Each odd file gives the frames of its clean twin, or a message that names the cause."""

import os
import struct
from fractions import Fraction
from functools import partial
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from av.stream import Disposition

from tests.support import chain, copying_graph, read_video
from visiongraph import InputError
from visiongraph_nodes.models.file import SHIPPED

COUNT = 30


def pattern(index, size=(96, 64)):
    """Strong colours, dark and light grey, one marked corner, and a level that tells the frame."""
    cells = [
        [(255, 255, 255), (30, 40, 220), (20, 20, 20)],
        [(40, 200, 40), [8 * index % 256] * 3, (235, 235, 235)],
    ]
    return cv2.resize(np.array(cells, np.uint8), size, interpolation=cv2.INTER_NEAREST)


def cells_of(pixels):
    height, width = pixels.shape[:2]
    return pixels[height // 4 :: height // 2, width // 6 :: width // 3][:2, :3].astype(int)


def video(
    name,
    *,
    codec="libx264",
    pixels="yuv420p",
    size=(96, 64),
    stamps=None,
    colours=None,
    prepare=None,
    before=None,
    count=COUNT,
    first=0,
    rate=10,
    **options,
):
    """`stamps` are in milliseconds. `colours` are a matrix and a range, by their numbers."""
    with av.open(f"file:{name}", "w", container_options=options) as file:
        extra = before(file) if before else []
        stream = file.add_stream(
            codec,
            rate,
            {"crf": "1", "g": "10", "preset": "ultrafast"} if codec == "libx264" else {},
        )
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = *size, pixels
        base = Fraction(1, rate) if name.endswith((".avi", ".h264")) else Fraction(1, 1000)
        stream.time_base = stream.codec_context.time_base = base
        convert = {}
        if colours:
            stream.codec_context.colorspace, stream.codec_context.color_range = colours
            convert = {"dst_colorspace": colours[0], "dst_color_range": colours[1]}
        if prepare:
            prepare(stream)
        for index in range(first, first + count):
            frame = av.VideoFrame.from_ndarray(pattern(index, size), "bgr24")
            frame = frame.reformat(format=pixels, **convert)
            frame.pts = stamps[index - first] if stamps else round(index / rate / base)
            frame.time_base = base
            file.mux(stream.encode(frame))
        file.mux([*stream.encode(None), *extra])
    return name


def sound(file, codec="aac", rate=8000, layout="mono", seconds=5):
    stream = file.add_stream(codec, rate, layout=layout)
    shape = stream.codec_context.layout.nb_channels, round(rate * seconds)
    silence = av.AudioFrame.from_ndarray(np.zeros(shape, np.float32), "fltp", layout)
    silence.sample_rate, silence.pts = rate, 0
    return (packet for frame in (silence, None) for packet in stream.encode(frame))


def test_tags_that_are_not_utf_8_do_no_harm(cli):
    def tagged(file):
        file.metadata["title"] = "Caf\u00e9 Caf\u00e9"
        return sound(file)

    content = Path(video("v.mp4", before=tagged)).read_bytes()
    assert "\u00e9 Caf\u00e9".encode() in content
    Path("v.mp4").write_bytes(content.replace("\u00e9 Caf\u00e9".encode(), b"\xe9  Caf\xe9 "))
    assert cli("run", copying_graph(), "v.mp4", "--out", "out").exit_code == 0
    assert len(read_video("out/video.mp4")) == COUNT


def cover(file):
    stream = file.add_stream("mjpeg")
    encoder = stream.codec_context
    encoder.width, encoder.height, encoder.pix_fmt = 16, 16, "yuvj420p"
    stream.disposition = Disposition.attached_pic
    black = av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8), "bgr24")
    return (packet for frame in (black, None) for packet in stream.encode(frame))


def patched(name, tag, offset, data):
    content = bytearray(Path(name).read_bytes())
    at = content.index(tag) + offset
    content[at : at + len(data)] = data
    Path(name).write_bytes(content)
    return name


def joined(*parts):
    Path("joined.ts").write_bytes(b"".join(Path(part).read_bytes() for part in parts))
    return "joined.ts"


def playlist(without=""):
    Path("a list").mkdir()
    path = Path(video("a list/v.m3u8", hls_time="0.5", hls_list_size="0"))
    path.write_text(path.read_text().replace(without, ""))
    return str(path)


def cut(name):
    Path(name).write_bytes(Path(name).read_bytes()[: -os.path.getsize(name) // 3])  # noqa: PTH202
    return name


@pytest.fixture
def read(load):
    graph = load(chain(kind="Image"))
    return lambda source, **options: list(graph.run(source, **options))


def assert_frames(results, indices=range(COUNT), within=6):
    found = np.array([cells_of(result["y"].pixels) for result in results])
    assert found.shape[0] == len(indices)
    assert abs(found - [cells_of(pattern(index)) for index in indices]).max() <= within


HALF = {"count": COUNT // 2}
LIKE_THEIR_TWIN = {
    "clean": lambda: video("v.mp4"),
    "starts late": lambda: video("v.mkv", stamps=[86_400_000 + 100 * n for n in range(COUNT)]),
    "clock jumps back": lambda: joined(
        video("a.ts", **HALF), video("b.ts", **HALF, first=15, stamps=range(0, 1500, 100))
    ),
    "wrong rate in the header": lambda: video("v.mkv", rate=60, stamps=range(0, 3000, 100)),
    "too few frames in the header": lambda: patched(
        video("v.avi", codec="ffv1"), b"strh", 40, struct.pack("<I", 3)
    ),
    "no frame count or length": lambda: video("v.mkv", live="1"),
    "no container": lambda: video("v.h264"),
    "fragments": lambda: video("v.mp4", movflags="frag_keyframe+empty_moov"),
    "odd size": lambda: video("v.mkv", pixels="yuv444p", size=(97, 65)),
    "odd size, subsampled": lambda: video("v.mkv", codec="ffv1", size=(97, 65)),
    "10 bits": lambda: video("v.mkv", codec="ffv1", pixels="yuv420p10le"),
    "BT.709": lambda: video("v.mp4", colours=(1, 1)),
    "full range": lambda: video("v.mp4", colours=(1, 2)),
    "full range, 10 bits": lambda: video(
        "v.mkv", codec="ffv1", pixels="yuv444p10le", colours=(1, 2)
    ),
    "MJPEG": lambda: video("v.avi", codec="mjpeg", pixels="yuvj444p"),
    "alpha": lambda: video("v.mov", codec="png", pixels="rgba"),
    "sound first, and longer": lambda: video("v.mkv", before=sound),
    "cover picture": lambda: video("v.mp4", before=cover),
    "playlist": playlist,
    "playlist without an end": lambda: playlist(without="#EXT-X-ENDLIST"),
    "wrong ending": lambda: Path(video("v.mkv")).rename("v.mp4"),
}


@pytest.mark.parametrize("case", LIKE_THEIR_TWIN)
def test_a_video_is_like_its_twin_whole_or_in_part_and_so_is_its_overlay(read, cli, caplog, case):
    path = LIKE_THEIR_TWIN[case]()
    results = read(path)
    assert_frames(results)
    assert [result.frame.time for result in results] == pytest.approx(
        np.arange(COUNT) / 10, abs=2e-3
    )
    assert results[0].frame.dt == pytest.approx(0.1)
    assert caplog.text == ""
    for part in (slice(13, 27, 3), slice(-2, None)):
        for alone, within in zip(read(path, frames=part), results[part], strict=True):
            assert np.array_equal(alone["y"].pixels, within["y"].pixels)
    assert cli("run", "graph.yaml", path, "--out", "out").exit_code == 0
    with av.open("out/overlay.mp4") as overlay:
        assert overlay.duration / 1e6 == pytest.approx(COUNT / 10, abs=0.01)


@pytest.mark.parametrize(
    ("hole", "kept", "warning"),
    [(60, 60, "no frame from 0.9 s to 61.0 s"), (7200, 0, "jump ahead by 7200 s at 1.0 s")],
)
def test_a_hole_in_a_broadcast_is_never_closed_in_silence(read, caplog, hole, kept, warning):
    results = read(video("v.ts", stamps=[100 * n + 1000 * hole * (n > 9) for n in range(COUNT)]))
    times = [n / 10 + kept * (n > 9) for n in range(COUNT)]
    assert [result.frame.time for result in results] == pytest.approx(times, abs=2e-3)
    assert warning in caplog.text


def test_a_grey_video_and_a_gif(read):
    grey = read(video("v.mkv", codec="ffv1", pixels="gray", colours=(1, 2)))
    assert [cells_of(r["y"].pixels)[1, 1].tolist() for r in grey] == [
        [8 * n] * 3 for n in range(COUNT)
    ]
    gif = read(video("v.gif", codec="gif", pixels="rgb8"))
    assert_frames(gif, within=85)
    assert gif[-1].frame.time == pytest.approx(2.9)


def test_an_uneven_rate_and_a_pause_keep_their_times_in_the_overlay(read, cli):
    stamps = np.cumsum([0, *[40, 100, 33] * 5, 60_000, *[50] * 13]).tolist()
    result = cli("run", "graph.yaml", video("v.mp4", stamps=stamps), "--out", "out")
    assert "has no frame from 0.9 s to 60.9 s" in result.stderr
    for path in ("v.mp4", "out/overlay.mp4"):
        assert [1000 * result.frame.time for result in read(path)] == pytest.approx(stamps)
    with av.open("out/overlay.mp4") as overlay, av.open("v.mp4") as original:
        assert overlay.duration == pytest.approx(original.duration, abs=1e5)


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_phones_flag_turns_and_mirrors(read, degrees, mirrored):
    path = video(
        "v.mp4", count=1, prepare=lambda s: s.set_display_rotation(degrees, hflip=mirrored)
    )
    [result] = read(path)
    shown = np.rot90(pattern(0), degrees // 90)[:, :: -1 if mirrored else 1]
    assert np.median(abs(result["y"].pixels.astype(int) - shown)) < 4


def test_wide_pixels_are_stretched_for_the_nodes_but_not_for_the_boxes(read, cli, caplog):
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    results = read(video("v.mp4", size=(48, 64), prepare=widen))
    assert_frames(results)
    assert (results[0]["y"].size, results[0]["y"].scale, results[0].frame.size) == (
        (96, 64),
        (2, 1),
        (48, 64),
    )
    assert "not square" in caplog.text
    cli("run", "motion", "v.mp4", "--out", "out")
    assert read_video("out/overlay.mp4")[0].shape == (64, 96, 3)


def test_a_change_of_size_is_scaled_away_and_said(read, caplog):
    results = read(joined(video("a.ts", **HALF), video("b.ts", **HALF, first=15, size=(192, 128))))
    assert_frames(results)
    assert {result.frame.size for result in results} == {(96, 64)}
    assert "changes its size to 192x128" in caplog.text


@pytest.mark.parametrize(
    "make",
    [
        lambda: video("v.mp4", movflags="faststart"),
        lambda: video("v.mkv"),
        lambda: video("v.avi", codec="mjpeg", pixels="yuvj444p"),
    ],
)
def test_a_cut_off_video_keeps_its_beginning_and_says_so(read, caplog, make):
    results = read(cut(make()))
    assert 3 < len(results) < COUNT
    assert_frames(results[:-1], range(len(results) - 1))
    assert "is damaged" in caplog.text


def test_what_cannot_be_read_at_all_names_the_likely_cause(read):
    with pytest.raises(InputError, match="was cut off, it lacks the index"):
        read(cut(video("v.mp4")))
    with av.open("song.mp4", "w") as file:
        file.mux(list(sound(file)))
    with pytest.raises(InputError, match="holds no moving picture"):
        read("song.mp4")


def test_a_playlist_that_lacks_a_piece_says_so(read, caplog):
    path = playlist()
    Path("a list/v1.ts").unlink()
    assert_frames(read(path), [*range(10), *range(20, 30)])
    assert "has no frame from 0.9 s to 2.0 s" in caplog.text


def with_ac3(name, layout, **options):
    return video(
        name, before=partial(sound, codec="ac3", rate=48_000, layout=layout, seconds=1.5), **options
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: video("v.mkv", before=partial(sound, codec="mp3", rate=11_025)),
        lambda: joined(
            with_ac3("a.ts", "stereo", **HALF), with_ac3("b.ts", "5.1", **HALF, first=15)
        ),
    ],
)
def test_odd_sound_is_carried_over(cli, make):
    assert cli("run", copying_graph(), make(), "--out", "out").exit_code == 0
    with av.open("out/video.mp4") as file:
        assert sum(frame.samples / frame.rate for frame in file.decode(audio=0)) > 2.7


def test_sound_that_appears_late_in_a_broadcast_does_no_harm(read):
    parts = (
        video("a.ts", count=160),
        with_ac3("b.ts", "mono", first=160, count=10, mpegts_start_pid="255"),
    )
    assert len(read(joined(*parts))) == 170


def test_colours_that_cannot_be_converted_name_the_file(read):
    path = video("v.mp4", prepare=lambda stream: setattr(stream.codec_context, "colorspace", 8))
    with pytest.raises(InputError, match=r"cannot convert the colours of v\.mp4"):
        read(path)


def test_a_folder_as_otb_has_it(cli):
    pictures("webp", range(1, 6), "otb/img")
    Path("otb/groundtruth_rect.txt").write_text("1\t2\t30\t40\n1 2 30 40\n")
    assert cli("run", "motion", "otb").exit_code == 0
    Path("found.txt").write_text("5,1,1,2,30,40\n")
    assert "fewer rows than the result" in cli("eval", "otb", "found.txt").stderr


def test_a_rate_that_no_camera_has_is_doubted(read, caplog):
    path = video("v.avi", codec="ffv1", rate=1000)
    read(path, fps=10)
    assert caplog.text == ""
    read(path)
    assert "claims 1000 frames a second" in caplog.text


@pytest.mark.parametrize(("size", "count"), [((96, 64), 1), ((3840, 2160), 2), ((2, 2000), 2)])
def test_one_frame_4k_and_a_strip(cli, size, count):
    assert (
        cli("run", "people", video("v.mp4", size=size, count=count), "--out", "out").exit_code == 0
    )
    assert [frame.shape[1::-1] for frame in read_video("out/overlay.mp4")] == [size] * count


def turned_jpeg(pixels):
    """Stored on its side, with the EXIF orientation 6."""
    exif = b"Exif\0\0II*\0" + struct.pack("<IHHHIHHI", 8, 1, 0x112, 3, 1, 6, 0, 0)
    data = cv2.imencode(".jpg", np.rot90(pixels).copy(), [cv2.IMWRITE_JPEG_QUALITY, 100])[
        1
    ].tobytes()
    return data[:2] + b"\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif + data[2:]


PICTURES = {
    "JPG": turned_jpeg,
    "alpha.png": lambda pixels: cv2.imencode(".png", cv2.cvtColor(pixels, cv2.COLOR_BGR2BGRA))[1],
    "deep.PNG": lambda pixels: cv2.imencode(".png", pixels.astype(np.uint16) * 257)[1],
    "deep.tif": lambda pixels: cv2.imencode(".tif", pixels.astype(np.uint16) * 257)[1],
    "webp": lambda pixels: cv2.imencode(".webp", pixels)[1],
}


def pictures(kind, numbers=range(12), folder="p"):
    Path(folder).mkdir(parents=True)
    for index, number in enumerate(numbers):
        Path(folder, f"{number}.{kind}").write_bytes(PICTURES[kind](pattern(index)))
    return folder


@pytest.mark.parametrize("kind", PICTURES)
def test_pictures_are_like_their_twins(read, caplog, kind):
    pictures(kind)
    for stray in ("Thumbs.db", ".DS_Store", f"._1.{kind}", "notes.txt"):
        Path("p", stray).write_text("stray")
    Path("p/folder.png").mkdir()
    assert_frames(read("p"), range(12), within=3)
    assert caplog.text == ""


def test_a_gap_in_the_numbers_and_unused_bits_are_said(read, caplog):
    assert_frames(read(pictures("webp", [1, 2, 3, 7, 8])), range(5))
    assert "the numbers skip before p/7.webp" in caplog.text
    cv2.imwrite("twelve.png", pattern(0).astype(np.uint16) * 16)
    read("twelve.png")
    assert "no value over 4080" in caplog.text
    cv2.imwrite("float.tif", np.ones((8, 8), np.float32))
    with pytest.raises(InputError, match=r"float32|cannot be read"):
        read("float.tif")


@pytest.mark.parametrize(
    "name",
    ["two words", "é 人", "100%d", "http:a", "~clip", "[a]*?", "it's & more", os.fsdecode(b"\xe9")],
)
def test_any_name_will_do_for_footage_graphs_models_and_results(cli, name):
    pictures("webp", range(2), f"{name}/{name}")
    Path(video("v.mp4", count=2)).rename(f"{name}/{name}.mp4")
    Path(name, f"{name}.npz").write_bytes((SHIPPED / "people-edgelets.npz").read_bytes())
    Path(name, f"{name}.yaml").write_text("extends: people-live")
    sources = [
        f"{name}/{name}",
        f"{name}/{name}.mp4",
        f"{name}/{name}/*.webp",
        f"{name}/{name}/%d.webp",
    ]
    model = f"model={name}/{name}.npz"
    for number, source in enumerate(sources):
        out = f"{name}/{name}{number}"
        result = cli("run", f"{name}/{name}.yaml", source, "--set", model, "--out", out, "--stdout")
        assert result.exit_code == 0, result.output
        assert len(read_video(f"{out}/overlay.mp4")) == 2


def reusing(frames):
    buffer = np.empty_like(frames[0])
    for frame in frames:
        buffer[:] = frame
        yield buffer


ARRAYS = {
    "BGRA": lambda frames: [cv2.cvtColor(frame, cv2.COLOR_BGR2BGRA) for frame in frames],
    "reversed channels": lambda frames: [frame[..., ::-1].copy()[..., ::-1] for frame in frames],
    "columns first": lambda frames: map(np.asfortranarray, frames),
    "one array": np.array,
    "one buffer": reusing,
}


@pytest.mark.parametrize("kind", ARRAYS)
@pytest.mark.parametrize("workers", [1, 3])
def test_arrays_are_like_their_twins(read, kind, workers):
    assert_frames(read(ARRAYS[kind]([pattern(n) for n in range(COUNT)]), workers=workers), within=0)


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([pattern(0) / 255], "must be uint8.*float64.*convert it with"),
        ([pattern(0).transpose(2, 0, 1)], "height x width x 3"),
        ([pattern(0), pattern(0, (8, 8))], "frame 1 is 8x8, but the first is 96x64"),
        ([np.zeros((1, 20_000), np.uint8)], "16,384 on a side"),
    ],
)
def test_arrays_that_are_refused(read, frames, message):
    with pytest.raises(InputError, match=message):
        read(frames)
