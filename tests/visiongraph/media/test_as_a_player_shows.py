"""Interlaced and untagged video gives the pictures that a player shows."""

import os
import threading
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from tests.support import chain
from visiongraph.media.conversion import Converter
from visiongraph.media.deinterlacing import deinterlaced

SPEED, COUNT = 12, 8


@pytest.fixture
def read(load):
    graph = load(chain(kind="Image"))
    return lambda source, **options: [
        (r.frame.time, r["y"].pixels) for r in graph.run(source, **options)
    ]


def scene(field):
    """A bar that moves with every field, under fine lines that stand still."""
    pixels = np.full((96, 256), 40, np.uint8)
    pixels[:16:2] = 120
    pixels[32:, 8 + SPEED * field : 40 + SPEED * field] = 220
    return pixels


def interlaced(name, codec="libx264", first="tff", layout="yuv420p", flagged=True, prepare=None):
    options = {"flags": "+ildct+ilme"} if flagged else {}
    options |= {"crf": "4"} if codec == "libx264" else {"qmax": "2"}
    with av.open(name, "w") as file:
        stream = file.add_stream(codec, 25, options, width=256, height=96, pix_fmt=layout)
        if prepare:
            prepare(stream)
        flagging = av.filter.Graph()
        flagging.link_nodes(
            flagging.add_buffer(None, 256, 96, layout, time_base=Fraction(1, 25)),
            flagging.add("setfield", first if flagged else "prog"),
            flagging.add("buffersink"),
        ).configure()
        late = slice(first == "tff", None, 2)
        for index in range(COUNT):
            woven = scene(2 * index)
            woven[late] = scene(2 * index + 1)[late]
            frame = av.VideoFrame.from_ndarray(np.dstack([woven] * 3), "bgr24")
            frame = frame.reformat(format=layout)
            frame.pts = index
            flagging.vpush(frame)
            file.mux(stream.encode(flagging.vpull()))
        file.mux(stream.encode(None))
    return name


def wrong_share(pixels, index):
    """Of the bar's lines. Left as it is stored, a twentieth is wrong."""
    return (abs(pixels[..., 1] - scene(2 * index).astype(int))[36:] > 60).mean()


@pytest.mark.parametrize("first", ["tff", "bff"])
@pytest.mark.parametrize(
    ("name", "codec", "layout"),
    [
        ("v.mp4", "libx264", "yuv420p"),
        ("v.avi", "libx264", "yuv420p"),
        ("v.ts", "mpeg2video", "yuv420p"),
        ("v.mkv", "ffv1", "yuv422p10le"),
        ("v.mkv", "ffv1", "bgr0"),
    ],
)
def test_each_interlaced_frame_shows_its_first_field(read, name, codec, layout, first):
    frames = read(interlaced(name, codec, first, layout))
    assert [time for time, _ in frames] == pytest.approx(np.arange(COUNT) / 25)
    for index, (_, pixels) in enumerate(frames):
        assert wrong_share(pixels, index) < 0.003
    # What stands still keeps both of its fields.
    assert frames[4][1][2:12, 100, 1] == pytest.approx(scene(0)[2:12, 100], abs=12)
    some = read(name, frames=slice(3, 6, 2))
    assert np.array_equal([p for _, p in some], [p for _, p in frames[3:6:2]])


def test_progressive_video_is_left_as_it_is_also_when_joined_to_interlaced(read):
    plain, woven = interlaced("a.ts", flagged=False), interlaced("b.ts")
    Path("v.ts").write_bytes(b"".join(Path(name).read_bytes() for name in (plain, woven, plain)))
    combed = [wrong_share(p, n % COUNT) > 0.04 for n, (_, p) in enumerate(read("v.ts"))]
    assert combed == [True] * COUNT + [False] * COUNT + [True] * COUNT


def test_interlaced_video_is_turned_after_its_fields_are_joined(read):
    frames = read(interlaced("v.mp4", prepare=lambda stream: stream.set_display_rotation(90)))
    assert wrong_share(np.rot90(frames[3][1], -1), 3) < 0.003


def test_a_stream_is_deinterlaced_as_its_file_is(read):
    content = Path(interlaced("v.ts")).read_bytes()
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=[content], daemon=True).start()
    assert np.array_equal([p for _, p in read("pipe")], [p for _, p in read("v.ts")])


BT_601, BT_709 = (0.299, 0.114), (0.2126, 0.0722)


@pytest.mark.parametrize(
    ("size", "weights", "tag"),
    [
        ((1280, 720), BT_709, None),
        ((1280, 544), BT_709, None),
        ((720, 1280), BT_709, None),
        ((1024, 576), BT_601, None),
        ((360, 640), BT_601, None),
        ((1280, 720), BT_601, 6),
        ((320, 240), BT_709, 1),
    ],
)
def test_untagged_colours_go_by_the_pictures_size(read, size, weights, tag):
    (red, green, blue), (kr, kb) = (32, 192, 64), weights
    luma = kr * red + (1 - kr - kb) * green + kb * blue
    codes = (
        16 + 219 / 255 * luma,
        128 + 112 / 255 * (blue - luma) / (1 - kb),
        128 + 112 / 255 * (red - luma) / (1 - kr),
    )
    planes = np.repeat(np.round(codes).astype(np.uint8), np.array([4, 1, 1]) * np.prod(size) // 4)
    with av.open("v.mp4", "w") as file:
        stream = file.add_stream("libx264", 10, {"qp": "1"}, width=size[0], height=size[1])
        if tag:
            stream.codec_context.colorspace = tag
        frame = av.VideoFrame.from_ndarray(planes.reshape(-1, size[0]), "yuv420p")
        file.mux([*stream.encode(frame), *stream.encode(None)])
    assert read("v.mp4")[0][1][9, 9] == pytest.approx((blue, green, red), abs=3)


@pytest.mark.parametrize("layout", ["uyvy422", "nv12", "yuv420p"])
def test_deinterlacing_keeps_the_colours(layout):
    colour = np.full((64, 64, 3), (64, 192, 32), np.uint8)
    frame = av.VideoFrame.from_ndarray(colour, "bgr24").reformat(format=layout, dst_colorspace=1)
    flagging = av.filter.Graph()
    source = f"video_size=64x64:pix_fmt={layout}:colorspace=1:time_base=1/25"
    flagging.link_nodes(
        flagging.add("buffer", source), flagging.add("setfield", "tff"), flagging.add("buffersink")
    ).configure()
    frame.pts, frame.colorspace = 0, 1
    flagging.vpush(frame)
    [whole] = deinterlaced([flagging.vpull()])
    pixels = Converter("", whole, None, None, 1)(whole).pixels
    assert abs(pixels.astype(int) - colour).max() <= 4
