"""What a graph with the output `video` makes of photos, and of a file's metadata."""

import json
from pathlib import Path

import av
import cv2
import numpy as np
import PIL.Image
import pytest
from PIL.ExifTags import GPS, IFD
from PIL.ExifTags import Base as Exif

from tests.support import panned, read_video

GRAPH = """
imports: [./edit.py]
inputs: {image: Image}
params: {fail_at: -1}
nodes: {edit: {type: edit, inputs: {image: image}, params: {fail_at: $fail_at}}}
outputs: {video: edit}
"""
NODE = """
from visiongraph import Frame, Image

def edit(image: Image, frame: Frame, fail_at: int = -1) -> Image:
    if frame.index == fail_at:
        raise RuntimeError("broken")
    pixels = image.pixels.copy()
    pixels[:16, :16] = 0
    return Image(pixels, image.scale)
"""


@pytest.fixture
def edit(cli):
    Path("edit.yaml").write_text(GRAPH)
    Path("edit.py").write_text(NODE)
    Path("in").mkdir()
    return lambda source, *more: cli("run", "edit.yaml", source, "--out", "out", *more)


def noise(seed, width=64, height=48):
    blotches = np.random.default_rng(seed).integers(99, 256, (6, 8, 3), np.uint8)
    return cv2.resize(blotches, (width, height))


def names(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def test_photos_of_any_size_keep_their_names_formats_and_sizes(edit):
    photos = {
        "Zoë 1.JPG": (64, 48),
        "b.png": (31, 99),
        "b.webp": (200, 20),
        "c.pgm": (20, 20),
        "d.tif": (40, 40),
    }
    for seed, (name, size) in enumerate(photos.items()):
        PIL.Image.fromarray(noise(seed, *size)).save(f"in/{name}")
    Path("in/a broken.jpg").write_text("no picture")
    Path("in/film.mov").write_text("")
    done = edit("in")
    assert done.exit_code == 0, done.output
    assert "a broken.jpg cannot be read" in done.stderr
    assert "film.mov" in done.stderr
    assert names("out/pictures") == sorted(photos)
    assert not list(Path("out").glob("*.mp4"))
    for name, size in photos.items():
        with (
            PIL.Image.open(f"out/pictures/{name}") as after,
            PIL.Image.open(f"in/{name}") as before,
        ):
            assert (after.size, after.format) == (size, before.format)
            assert np.array(after)[:12, :12].max() < 30
    assert 'href="./pictures/Zo%C3%AB%201.JPG"' in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("pictures", "more", "files"),
    [
        ([panned(n) for n in range(3)], (), ["pictures/", "video.mp4"]),
        ([noise(n) for n in range(3)], (), ["pictures/"]),
        ([noise(n) for n in range(3)], ("--fps", 5), ["video.mp4"]),
        ([noise(0)], (), ["pictures/"]),
    ],
)
def test_numbered_pictures_are_a_video_only_if_they_look_like_one(edit, pictures, more, files):
    for number, picture in enumerate(pictures):
        cv2.imwrite(f"in/IMG_{number}.png", picture)
    assert edit("in", "--no-video", *more).exit_code == 0
    assert {*json.loads(Path("out/run.json").read_text())["files"]} == {*files, "report.html"}


@pytest.mark.parametrize("asked", [False, True])
def test_a_photo_is_upright_and_has_its_place_only_on_request_and_never_its_preview(edit, asked):
    exif = PIL.Image.Exif()
    exif.update({Exif.Orientation: 6, Exif.Model: "a phone"})
    exif[IFD.GPSInfo] = {GPS.GPSLatitude: (52.0, 30.0, 0.0)}
    exif[IFD.Exif] = {
        Exif.MakerNote: b"the bare preview",
        Exif.DateTimeOriginal: "2020:01:02 03:04:05",
    }
    PIL.Image.fromarray(noise(1)).save("me.jpg", exif=exif, comment="at home")
    assert edit("me.jpg", *["--keep-metadata"] * asked).exit_code == 0
    assert names("out") == ["overlay.jpg", "picture.jpg", "report.html", "run.json"]
    with PIL.Image.open("out/picture.jpg") as after:
        tags = after.getexif()
        assert (after.size, tags.get(Exif.Orientation)) == ((48, 64), None)
        assert (bool(tags), bool(tags.get_ifd(IFD.GPSInfo)), bool(tags.get_ifd(IFD.Exif))) == (
            asked,
        ) * 3
    assert b"preview" not in Path("out/picture.jpg").read_bytes()
    assert b"at home" not in Path("out/picture.jpg").read_bytes()


def phone_video(tags):
    with av.open("in.mov", "w", container_options={"movflags": "use_metadata_tags"}) as container:
        container.metadata.update(tags)
        video = container.add_stream("libx264", 10)
        video.width, video.height = 64, 48
        video.set_display_rotation(90)
        sounds = [container.add_stream("aac", 48_000, layout="mono") for _ in range(2)]
        for sound in sounds:
            sound.metadata["handler_name"] = "a phone"
            block = av.AudioFrame.from_ndarray(np.zeros((1, 24_000), np.float32), "fltp", "mono")
            block.sample_rate, block.pts = 48_000, 0
            container.mux([*sound.encode(block), *sound.encode(None)])
        for index in (0, 1, 2, 5, 6):
            frame = av.VideoFrame.from_ndarray(noise(1), "bgr24")
            frame.pts = index
            container.mux(video.encode(frame))
        container.mux(video.encode(None))
    return "in.mov"


@pytest.mark.parametrize("asked", [False, True])
def test_a_video_keeps_its_sounds_times_and_orientation_and_its_place_only_on_request(edit, asked):
    place = {"com.apple.quicktime.location.ISO6709": "+52.5+013.4/"}
    assert edit(phone_video(place), *["--keep-metadata"] * asked).exit_code == 0
    with av.open("out/video.mp4") as container:
        assert len(container.streams.audio) == 2
        assert (place.items() <= container.metadata.items()) == asked
        frames = list(container.decode(video=0))
    assert [frame.time for frame in frames] == pytest.approx([0, 0.1, 0.2, 0.5, 0.6])
    assert (frames[0].width, frames[0].height) == (48, 64)
    for path in Path("out").iterdir():
        told = b"+52.5" in path.read_bytes() or b"a phone" in path.read_bytes()
        assert told == (asked and path.name == "video.mp4"), path


def test_after_a_failure_only_edited_frames_are_there_and_a_resumed_run_replaces_them(edit):
    for number in range(30):
        cv2.imwrite(f"in/{number}.png", panned(number)[:90, :120] | 64)
    failed = edit("in", "--set", "fail_at=2")
    assert (failed.exit_code, "give --photos" in failed.stderr) == (1, True)
    assert names("out/pictures") == ["0.png", "1.png"]
    for name in ("video", "overlay"):
        assert [frame[:12, :12].max() < 30 for frame in read_video(f"out/{name}.mp4")] == [True] * 2
    assert edit("in", "--resume", "--photos").exit_code == 0
    assert (len(names("out/pictures")), Path("out/video.mp4").exists()) == (30, False)


@pytest.mark.parametrize(("name", "mode"), [("a.png", "RGBA"), ("a.png", "LA"), ("a.tif", "RGBA")])
def test_transparency_is_kept_and_what_was_erased_is_in_no_file(edit, name, mode):
    alpha = np.tile(np.repeat(np.uint8([255, 128, 0, 0]), 16), (48, 1))
    PIL.Image.fromarray(np.dstack([noise(0), alpha])).convert(mode).save(name)
    assert edit(name).exit_code == 0
    with PIL.Image.open(f"out/picture{Path(name).suffix}") as picture:
        after = np.asarray(picture)
    assert np.array_equal(after[..., 3], alpha)
    assert after[16:, :32, :3].min() > 90
    assert not after[:, 32:].any()
    assert cv2.imread("out/overlay.jpg")[:, -20:].max() < 30


def test_what_was_erased_from_an_animation_is_not_in_its_video(edit):
    alpha = np.tile(np.repeat(np.uint8([255, 0]), 32), (48, 1))
    first, *rest = (PIL.Image.fromarray(np.dstack([noise(n), alpha])) for n in range(3))
    for name in ("a.webp", "a.png"):
        first.save(name, save_all=True, append_images=rest, duration=100)
    assert "is an animation" in edit("a.webp").stderr
    assert edit("a.png").exit_code == 0
    frames = np.array(read_video("out/video.mp4"))
    assert len(frames) == 3
    assert frames[:, 20:, :28].min() > 70 > frames[:, :, 36:].max()


@pytest.mark.parametrize(
    ("source", "result"), [("in", "pictures/a.tif"), ("in/a.tif", "picture.tif")]
)
def test_every_page_of_a_tiff_is_edited_and_kept(edit, source, result):
    pages = [noise(0), noise(1, 40, 90), noise(2)]
    first, *rest = map(PIL.Image.fromarray, pages)
    first.save("in/a.tif", save_all=True, append_images=rest)
    assert edit(source).exit_code == 0
    _, written = cv2.imreadmulti(f"out/{result}")
    for before, after in zip(pages, written, strict=True):
        assert np.array_equal(after[16:, :, ::-1], before[16:])
        assert not after[:16, :16].any()
    assert names("out/overlay") == ["a.tif#2.jpg", "a.tif#3.jpg", "a.tif.jpg"]


def test_a_turned_transparent_tiff_is_read_upright(edit):
    pixels, exif = np.dstack([noise(0, 60, 40), np.full((40, 60), 255, np.uint8)]), PIL.Image.Exif()
    exif[Exif.Orientation] = 6
    PIL.Image.fromarray(pixels).save("a.tif", exif=exif)
    assert edit("a.tif").exit_code == 0
    with PIL.Image.open("out/picture.tif") as picture:
        assert np.array_equal(np.asarray(picture)[16:], np.rot90(pixels, -1)[16:])
