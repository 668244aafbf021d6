"""A read that begins late gives what a read from the start gives, and decodes less."""

import random
import sys
from contextlib import closing
from fractions import Fraction
from itertools import islice

import av
import numpy as np
import pytest

from visiongraph import InputError, run_to_folder
from visiongraph.inputs.pairing import ByTime
from visiongraph.inputs.second_reading import SecondReader
from visiongraph.media import sound, video_in
from visiongraph.media.video_in import VideoFile
from visiongraph.media.video_out import VideoWriter
from visiongraph.messages import Frame, Image
from visiongraph.node.ports import Port

COUNT = 120
TEXTURE = np.random.default_rng(0).integers(0, 256, (16, 80, 3), np.uint8).repeat(4, 0).repeat(4, 1)
X264 = "keyint=12:min-keyint=12:scenecut=0:bframes=3:b-adapt=0"
X265 = "keyint=12:min-keyint=12:scenecut=0:bframes=3:b-adapt=0:log-level=none:pools=none"
MPEG = {"g": "12", "bf": "2"}


def write(path, codec="libx264", options=None, stamps=range(COUNT), width=64, turn=0):
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, 25, options or {"x264-params": X264})
        stream.width, stream.height, stream.thread_count = width, 48, 1
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        if turn:
            stream.set_display_rotation(turn)
        for number, stamp in enumerate(stamps):
            frame = av.VideoFrame.from_ndarray(TEXTURE[:48, number : number + width].copy())
            frame.pts, frame.time_base = stamp, Fraction(1, 25)
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return path


def x264(more):
    return {"options": {"x264-params": f"{X264}:{more}"}}


def joined(path, *pieces):
    path.write_bytes(b"".join(pieces))
    return path


def piece(path, **how):
    return write(path, **{"stamps": range(50)} | how).read_bytes()


def cut(data, share):
    return data[int(len(data) // 188 * share) * 188 :]


def read(video, start):
    samples = video.samples(range(start, sys.maxsize))
    return [(s.index, s.time, s.value.size, s.value.pixels.tobytes()) for s in samples]


@pytest.fixture
def decoded(monkeypatch):
    frames, decode = [], video_in._frames_in
    monkeypatch.setattr(
        video_in, "_frames_in", lambda *given: (frames.extend(new := decode(*given)), new)[1]
    )
    return frames


def check(path, starts=(33, 47, 48, 49, 50, 62, 85, 109, COUNT + 99), threads=1):
    video = VideoFile(path, threads)
    whole = read(video, 0)
    for start in starts:
        assert read(video, start) == whole[start:], start
    assert video.count() == len(whole)
    return video, len(whole)


UNEVEN = np.cumsum(np.random.default_rng(1).choice([1, 1, 2, 7], COUNT)).tolist()
KINDS = {
    "b-frames.mp4": {},
    "uneven.mp4": {"stamps": UNEVEN},
    "uneven.mkv": {"stamps": UNEVEN},
    "open.mp4": x264("open-gop=1"),
    "open.ts": x264("open-gop=1"),
    "edited.mp4": {"stamps": range(-17, COUNT - 17)},
    "turned.mp4": {"turn": 90},
    "interlaced.ts": x264("tff=1"),
    "h264.avi": {},
    "open.avi": x264("open-gop=1"),
    "hevc.mp4": {"codec": "libx265", "options": {"x265-params": X265, "preset": "ultrafast"}},
    "mpeg2.ts": {"codec": "mpeg2video", "options": MPEG | {"flags": "+ildct+ilme"}},
    "mpeg4.avi": {"codec": "mpeg4", "options": MPEG},
    "gaps.avi": {"codec": "mpeg4", "options": {"g": "12"}, "stamps": UNEVEN},
    "mjpeg.avi": {"codec": "mjpeg", "options": {"g": "1"}},
    "vp8.webm": {"codec": "libvpx", "options": {"g": "12", "deadline": "realtime"}},
    "vp9.webm": {"codec": "libvpx-vp9", "options": {"g": "12", "deadline": "realtime"}},
}


@pytest.mark.parametrize("name", KINDS)
def test_a_late_start_is_exact_and_skips_the_decoding(name, tmp_path, decoded, caplog):
    video, count = check(write(tmp_path / name, **KINDS[name]), threads=1 + len(name) % 2)
    decoded.clear()
    assert len(read(video, count - 5)) == 5
    assert len(decoded) < 50
    assert "damaged" not in caplog.text


def test_joined_pieces_are_skipped_too(tmp_path, decoded):
    path = tmp_path / "joined.ts"
    pieces = cut(piece(path), 0.3), piece(path, stamps=range(9000, 9050)), piece(path, width=80)
    video, count = check(joined(path, *pieces))
    decoded.clear()
    assert len(read(video, count - 5)) == 5
    assert len(decoded) < 50


@pytest.mark.parametrize("name", ["b-frames.mp4", "open.ts", "mpeg2.ts", "mpeg4.avi", "hevc.mp4"])
def test_pieces_that_were_cut_anywhere_or_differ_in_size(name, tmp_path):
    path, how = tmp_path / "joined.ts", KINDS[name]
    one, wider = piece(path, **how), piece(path, width=80, **how)
    later = piece(path, stamps=range(900, 950), **how)
    for second in (wider, cut(one, 0.2), cut(one, 0.5), cut(later, 0.25), cut(later, 0.5)):
        check(joined(path, one, second, one), starts=[70, 110])


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("bare.h264", {}),
        ("refreshed.mp4", x264("intra-refresh=1:bframes=0")),
        ("program.mpg", {"codec": "mpeg2video", "options": MPEG}),
    ],
)
def test_without_timestamps_or_whole_key_frames_it_is_still_exact(name, how, tmp_path):
    check(write(tmp_path / name, **how), starts=[50, 109])


@pytest.mark.parametrize("name", ["b-frames.mp4", "open.ts", "mpeg4.avi", "hevc.mp4", "mjpeg.avi"])
def test_damage_before_the_start_does_not_shift_the_frames(name, tmp_path):
    path, chance = write(tmp_path / name, **KINDS[name]), random.Random(0)
    data = path.read_bytes()
    with av.open(str(path)) as file:
        places = [packet.pos for packet in file.demux() if packet.pos]
    for place in chance.sample(places[12:70], 4):
        path.write_bytes(data[:place] + bytes(200) + data[place + 200 :])
        check(path, starts=[109])


def test_damage_that_only_decoding_finds_shifts_no_time_or_picture(damaged, tmp_path):
    whole = VideoFile(write(tmp_path / "whole.webm", **KINDS["vp9.webm"]))
    assert read(damaged, 109) == read(whole, 109)


def test_an_input_that_is_paired_by_time_seeks_too(tmp_path, decoded):
    video = VideoFile(write(tmp_path / "v.mp4", stamps=UNEVEN))
    whole = read(video, 0)
    for index in (60, 110):
        decoded.clear()
        with closing(ByTime(video, "v", 25)) as paired:
            assert paired.at(0, whole[index][1] + 0.01).pixels.tobytes() == whole[index][3]
    assert len(decoded) < 70


def test_sound_before_the_start_is_not_decoded_and_the_rest_keeps_its_place(tmp_path, monkeypatch):
    path, rate = tmp_path / "v.mkv", 8000
    with av.open(str(path), "w") as file:
        picture, track = file.add_stream("mpeg4", 1), file.add_stream("flac", rate, layout="mono")
        picture.width, picture.height = 64, 48
        for second in range(30):
            file.mux(picture.encode(av.VideoFrame.from_ndarray(TEXTURE[:48, :64].copy())))
            tone = (second == 27) * 9000 * np.sin(np.arange(rate)[None] / 2)
            block = av.AudioFrame.from_ndarray(tone.astype(np.int16), "s16", "mono")
            block.rate, block.pts = rate, second * rate
            file.mux(track.encode(block))
        file.mux([*picture.encode(None), *track.encode(None)])
    times, decode = [], sound._decoded
    monkeypatch.setattr(sound, "_decoded", lambda p: times.append(p.pts) or decode(p))
    with closing(VideoWriter(tmp_path / "out.mp4", 1, sound=VideoFile(path))) as writer:
        for second in range(26, 30):
            writer.write(TEXTURE[:48, :64].copy(), second)
    with av.open(str(tmp_path / "out.mp4")) as file:
        loud = [f.time for f in file.decode(audio=0) if f.to_ndarray().max() > 0.1]
    assert [loud[0], loud[-1]] == pytest.approx([1, 2], abs=0.05)
    assert times[0] > 20_000


@pytest.fixture
def damaged(tmp_path):
    """A video whose frame 30 is zeroed, which only its decoding finds."""
    path = write(tmp_path / "v.webm", **KINDS["vp9.webm"])
    with av.open(str(path)) as file:
        packet = bytes(list(file.demux())[30])
    path.write_bytes(path.read_bytes().replace(packet, bytes(len(packet))))
    return VideoFile(path)


@pytest.mark.parametrize(("frames", "warnings"), [(10, 0), (50, 1)])
def test_a_read_that_is_closed_early_reports_the_damage_so_far(frames, warnings, damaged, caplog):
    with closing(damaged.samples(range(sys.maxsize))) as samples:
        assert len(list(islice(samples, frames))) == frames
    assert caplog.text.count("is damaged") == warnings


def test_a_second_reading_does_not_report_the_damage_again(damaged, caplog):
    with closing(SecondReader(damaged, Port("image", Image), range(COUNT), 0)) as reader:
        assert reader.at(Frame(50, 2.0, 0.04), (64, 48), (1.0, 1.0)).size == (64, 48)
    assert "is damaged" not in caplog.text


@pytest.mark.parametrize("video", [True, False])
def test_a_split_run_names_the_damage_that_shifts_its_pieces(video, damaged, monkeypatch, caplog):
    monkeypatch.chdir(damaged.path.parent)
    monkeypatch.setattr("visiongraph.batch.split.stretches.WARM_UP_SECONDS", 0.4)
    monkeypatch.setattr("visiongraph.batch.split.stretches._LEAST_WARM_UP_FRAMES", 1)
    monkeypatch.setattr("visiongraph.batch.split.stretches._TAIL_SECONDS", 0.2)
    with pytest.raises(InputError, match=r"v\.webm has lost frames to damage"):
        run_to_folder(
            "motion", "v.webm", "out", split=2, workers=1, video=video, frames=slice(0, 115)
        )
    assert "v.webm is damaged" in caplog.text
