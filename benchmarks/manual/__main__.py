"""`python -m benchmarks.manual` makes the pictures again, each from the command's own output."""

import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import PIL.Image

from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array
from visiongraph.scene import random_scene

from ..support.common import COMMAND, DATA, ROOT
from ..support.ground import GROUND, walkers_on_the_ground
from .parts import save_photos
from .tutorial import publish_steps

IMAGES, EACH = ROOT / "docs/images", ROOT / "docs/tasks/each.md"
# Intel's sample videos are the only footage whose licence lets the manual show it.
ROOM, HALLWAY = DATA / "unlabelled/room.mp4", DATA / "unlabelled/hallway-faces.gif"
_WIDTH = 640


def _frames(*arguments: object, file: str = "overlay.mp4") -> list[Array]:
    with TemporaryDirectory() as out:
        subprocess.run([*COMMAND, "run", *map(str, arguments), "--out", out], check=True)
        video = open_footage(str(Path(out, file)))
        return [sample.value.pixels for sample in video.samples(range(video.count()))]


def _shrunk(picture: Array, width: int) -> Array:
    scale = min(width / picture.shape[1], 1)
    return cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def _save(name: str, picture: Array) -> None:
    cv2.imwrite(str(IMAGES / name), _shrunk(picture, _WIDTH), [cv2.IMWRITE_JPEG_QUALITY, 85])


def _on_real_footage() -> None:
    faces = _frames("track-faces", HALLWAY)
    # The default method would give the thin boxes the colour of the wall.
    octree = PIL.Image.Quantize.FASTOCTREE
    first, *rest = (PIL.Image.fromarray(own[..., ::-1]).quantize(128, octree) for own in faces[::2])
    first.save(IMAGES / "tracking.gif", save_all=True, append_images=rest, duration=200, loop=0)
    _save("camera.jpg", faces[-5])
    _save("redacting.jpg", _frames("redact", HALLWAY, file="video.mp4")[-5])
    shapes = "lines={door: [0.78, 0.3, 0.78, 1]}", "zones={table: [0.4, 0.7, 0.75, 0.97]}"
    settings = [word for own in (*shapes, "classes=[person]") for word in ("--set", own)]
    _save("counting.jpg", _frames("count", ROOM, "--frames", "50:275", *settings)[-1])
    walking = ROOM, "--frames", "240:256"
    _save(
        "following.jpg",
        _frames("follow", *walking, "--set", "boxes=370,30,165,400", "--set", "frame=240")[-1],
    )
    _save("pre-labelling.jpg", _frames("track-people", *walking, "--label", "{id} {label}")[-1])
    pose = f"model={DATA / 'models/yolov8n-pose-uint8.onnx'}"
    _save("own-model.jpg", _frames("track-people", *walking, "--set", pose)[-1])


def _of_each_object(folder: Path) -> None:
    for name, code in re.findall(r"^# (\S+)\n(.*?)^```", EACH.read_text(), re.S | re.M):
        (folder / name).write_text(code)
    label = "--label", "{id} {shirt}"
    _save("each-shirt.jpg", _frames(folder / "shirts.yaml", HALLWAY, *label)[-5])
    _save("each-face.jpg", _frames(folder / "faces.yaml", HALLWAY)[-5])
    draw = "draw", folder / "vehicles.yaml", "-o", IMAGES / "each-vehicle.svg"
    subprocess.run([*COMMAND, *map(str, draw)], check=True)


def _on_synthetic_footage(folder: Path) -> None:
    walkers_on_the_ground().save(folder / "ground")
    settings = f"ground={GROUND}", "tracker=motion", "lines={}"
    words = [word for own in settings for word in ("--set", own)]
    _save("speed.jpg", _frames("count-people", folder / "ground", "--frames", ":80", *words)[-1])
    random_scene().save(folder / "walk")
    grids = "--grid", "min_area=70,140,560", "--grid", "moving.threshold=3,6"
    sweep = [*COMMAND, "sweep", "motion", "walk", *grids, "--out", "sweep"]
    subprocess.run(sweep, check=True, cwd=folder)
    shutil.copy(folder / "sweep/results.svg", IMAGES / "sweep.chart.svg")


def _on_drawn_parts(folder: Path) -> None:
    save_photos(folder / "photos")
    label = "--label", "{length:.1f} x {breadth:.1f} mm"
    run = [*COMMAND, "run", str(ROOT / "examples/measure.yaml"), "photos", *label, "--out", "sizes"]
    subprocess.run(run, check=True, cwd=folder)
    shutil.copy(folder / "sizes/overlay/first.png.jpg", IMAGES / "measuring.jpg")


if __name__ == "__main__":
    publish_steps()
    _on_real_footage()
    with TemporaryDirectory() as scratch:
        _on_synthetic_footage(Path(scratch))
        _on_drawn_parts(Path(scratch))
        _of_each_object(Path(scratch))
