from pathlib import Path

import av
import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import chain, write_video
from visiongraph import InputError


@pytest.fixture
def read(load):
    graph = load(chain(kind="Image"))
    return lambda source, **options: list(graph.run(source, **options))


def levels(results):
    return [round(int(result["y"].pixels[20, 20, 0]) / 10) for result in results]


def write_pictures(folder, names):
    Path(folder).mkdir(parents=True)
    for number, name in enumerate(names):
        cv2.imwrite(f"{folder}/{name}", np.full((30, 40), 10 * number, np.uint8))


def test_a_video_has_its_own_timestamps_from_zero(read):
    video = write_video("a: 100% [é].mp4", [0, 10, 20, 30], milliseconds=[5000, 5040, 5200, 5210])
    results = read(video)
    assert levels(results) == [0, 1, 2, 3]
    assert [result.frame.time for result in results] == pytest.approx([0, 0.04, 0.2, 0.21])
    assert results[2].frame.dt == pytest.approx(0.16)
    assert [result.frame.time for result in read(video, fps=2)] == [0, 0.5, 1, 1.5]


@pytest.mark.parametrize(
    ("rotation", "size", "corner"),
    [
        (0, (64, 48), (0, 0)),
        (90, (48, 64), (-1, 0)),
        (-90, (48, 64), (0, -1)),
        (180, (64, 48), (-1, -1)),
    ],
)
def test_a_rotated_video_is_turned_as_a_player_would(read, rotation, size, corner):
    [result] = read(write_video("v.mp4", [0], rotation=rotation))
    assert result.frame.size == size
    assert result["y"].pixels[corner].min() > 200


@pytest.mark.parametrize("frames", [slice(3, 7), slice(17, 99), slice(-2, None), slice(1, -15, 2)])
@pytest.mark.parametrize("source", ["v.mp4", "pictures"])
def test_a_frame_range_is_a_python_slice(read, frames, source):
    write_video("v.mp4", range(0, 200, 10))
    write_pictures("pictures", [f"{number}.png" for number in range(20)])
    results = read(source, frames=frames)
    assert levels(results) == [result.frame.index for result in results] == list(range(20))[frames]


@pytest.mark.parametrize("source", ["p", "p/*", "p/f*.*"])
def test_pictures_come_in_natural_order_without_strays(read, source):
    write_pictures("p", ["f1.png", "f2.PNG", "f10.bmp", ".f0.png"])
    Path("p/f3.txt").write_text("notes")
    assert levels(read(source)) == [0, 1, 2]


def test_a_numbered_pattern_skips_gaps_and_other_names(read):
    write_pictures("p", ["f001.png", "f005.png", "g002.png"])
    assert levels(read("p/f%03d.png")) == [0, 1]


@pytest.mark.parametrize("footage", ["img1", "video.mp4"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_sequence_folder_takes_its_rate_from_its_info(read, footage, encoding):
    write_pictures("s/img1" if footage == "img1" else "s/other", ["1.png", "2.png"])
    write_video("s/video.mp4", [0, 10] if footage == "video.mp4" else [90])
    Path("s/SeqInfo.INI").write_text("[Sequence]\r\nimDir=img1\r\n  frameRate = 4 ; slow", encoding)
    results = read("s")
    assert levels(results) == [0, 1]
    assert results[1].frame.time == 0.25


@pytest.mark.parametrize("container", ["mp4", "mkv", "avi", "ts"])
def test_b_frames_get_even_times_in_every_container(read, container):
    with av.open(f"v.{container}", "w") as file:
        stream = file.add_stream("libx264", 10, {"bf": "3", "b_strategy": "0"})
        stream.codec_context.width, stream.codec_context.height = 64, 48
        for level in range(30):
            file.mux(
                stream.encode(
                    av.VideoFrame.from_ndarray(np.full((48, 64), level, np.uint8), "gray")
                )
            )
        file.mux(stream.encode(None))
    assert [r.frame.time for r in read(f"v.{container}")] == pytest.approx(np.arange(30) / 10)


def test_a_cut_off_video_gives_what_decodes_and_says_so(read, caplog):
    whole = Path(write_video("v.flv", range(0, 250, 5))).read_bytes()
    with av.open("v.flv") as container:
        packet = list(container.demux())[30]
    Path("cut.flv").write_bytes(whole[: packet.pos + 16 + packet.size // 2])
    assert 10 < len(read("cut.flv")) < 50
    assert "cut.flv is damaged" in caplog.text


def test_pictures_of_another_size_or_damaged_are_named(read):
    write_pictures("p", ["1.png"])
    cv2.imwrite("p/2.png", np.zeros((5, 5), np.uint8))
    with pytest.raises(InputError, match=r"2.png is 5x5, but the first picture is 40x30"):
        list(visiongraph.load("motion").run("p"))
    Path("p/2.png").write_text("no picture")
    with pytest.raises(InputError, match=r"2.png cannot be read"):
        read("p")


def test_a_bad_frame_rate_names_its_line(read):
    write_pictures("s/img1", ["1.png"])
    Path("s/seqinfo.ini").write_text("[Sequence]\nframeRate=fast")
    with pytest.raises(InputError, match=r"seqinfo.ini:2: frameRate must be a positive number"):
        read("s")


def test_real_footage_is_read_whole_although_its_container_misreports_it(load, data):
    video = data / "people/CAVIAR-OneLeaveShop1cor/video.mpg"
    times = [result.frame.time for result in load(chain(kind="Image")).run(video)]
    assert len(times) == 295
    assert times[-1] == pytest.approx(294 / 25, abs=0.05)
