import csv
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.accuracy import ordinary
from tests.support import copying_graph, first_frames, read_video, recall
from visiongraph import Image, geometry
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.models.file import SHIPPED

GRAPHS = ["people", "people-live", "faces", "faces-live", "count-people"]


@pytest.fixture(scope="module")
def footage(data):
    clips = (first_frames(data / name, 30) for name in ("people/PETS09-S2L1", "faces/David"))
    return [([frame["image"].pixels for frame in frames], truth) for frames, truth in clips]


def tracks_of(frames, graph, **options):
    return [result["tracks"] for result in visiongraph.load(graph).run(frames, **options)]


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 200, 3), (96, 128, 3)])
def test_tiny_grey_or_empty_footage_gives_no_tracks(graph, shape):
    assert list(map(len, tracks_of([np.full(shape, 90, np.uint8)] * 5, graph))) == [0] * 5


@pytest.mark.parametrize(
    ("graph", "clip", "least"),
    [("people", 0, 0.7), ("people-live", 0, 0.6), ("faces", 1, 0.9), ("faces-live", 1, 0.7)],
)
def test_a_moving_camera_and_grey_footage(footage, graph, clip, least):
    frames, truth = footage[clip]
    shifts = [np.array([25 * np.sin(n / 5), 10 * np.cos(n / 4)]) for n in range(len(frames))]
    moved = [
        cv2.warpAffine(
            Image(f).to("grey").pixels, np.column_stack([np.eye(2), s]), f.shape[1::-1], None, 1, 1
        )
        for f, s in zip(frames, shifts, strict=True)
    ]
    truth = [
        t.with_columns(boxes=t.boxes + np.tile(s, 2)) for t, s in zip(truth, shifts, strict=True)
    ]
    assert recall(truth, tracks_of(moved, graph, fps=(7, 30)[clip])) > least


def test_people_who_stand_still_from_the_first_frame_are_found(footage):
    frames, truth = footage[0]
    assert recall([truth[0]] * 25, tracks_of([frames[0]] * 25, "people", fps=10)) > 0.6


@pytest.mark.parametrize("clip", ["room", "close-up"])
def test_someone_who_fills_the_picture_is_found(data, clip):
    # In `room`, the verifier's rounding alone decides between two and four of the five labels.
    least = 55 if clip == "room" else 60
    assert ordinary.run_clip(visiongraph.load("people"), clip, "person").f1 > least


@pytest.mark.parametrize("graph", ["people-live", "faces-live"])
def test_a_live_graph_answers_each_frame_at_once(footage, graph):
    with visiongraph.load(graph).open(workers=1) as stream:
        assert [len(stream.push(frame)) for frame in footage[1][0][:3]] == [1, 1, 1]


def test_counts_are_written_and_drawn_with_any_tracker(cli):
    walkers = [
        Walker([(0.3, -20, 110), (4, 340, 110)], 60),
        Walker([(0.3, 340, 175), (4, -20, 175)], 60),
    ]
    Scene(walkers, frames=64, size=(320, 180), fps=15).save("walk")
    settings = "--set", "tracker=motion", "--set", "zones={low: [0.2, 0.8, 0.8, 1]}"
    assert cli("run", "count-people", "walk", *settings, "--out", "out").exit_code == 0
    rows = csv.DictReader(Path("out/count-totals.csv").read_text().splitlines())
    totals = {(row["name"], row["measure"]): float(row["total"]) for row in rows}
    assert [totals["middle", way] for way in ("leftward", "rightward")] == [1, 1]
    assert (totals["low", "entered"], totals["low", "seconds"]) == pytest.approx((1, 2), abs=0.25)
    assert len(Path("out/count-events.csv").read_text().splitlines()) == 5
    assert read_video("out/overlay.mp4")[0][60:130, 160].min() > 200


def with_sound(path, frames, codec, gap=False):
    """Two seconds at 15 frames a second, silent but for a tone from 1.0 to 1.2 seconds."""
    with av.open(path, "w") as container:
        video, sound = (
            container.add_stream("libx264", 15),
            container.add_stream(codec, 48_000, layout="mono"),
        )
        video.codec_context.width, video.codec_context.height = frames[0].shape[1::-1]
        for frame in frames:
            container.mux(video.encode(av.VideoFrame.from_ndarray(frame, "bgr24")))
        time = np.arange(96_000) / 48_000
        tone = (9000 * np.sin(3000 * time) * (abs(time - 1.1) < 0.1)).astype(np.int16)
        for first in range(0, len(tone), 960):
            block = av.AudioFrame.from_ndarray(tone[None, first : first + 960], "s16", "mono")
            block.sample_rate, block.pts, block.time_base = 48_000, first, Fraction(1, 48_000)
            if not (gap and 0.2 < time[first] < 0.7):
                container.mux(sound.encode(block))
        container.mux([*sound.encode(None), *video.encode(None)])


@pytest.mark.parametrize(
    ("name", "codec", "start"),
    [
        ("a.mp4", "aac", 0),
        ("a.mp4", "aac", 6),
        ("a.mkv", "pcm_s16le", 6),
        ("gap.mkv", "pcm_s16le", 0),
    ],
)
def test_faces_are_covered_in_both_videos_and_the_sound_keeps_its_place(
    cli, footage, name, codec, start
):
    frames, truth = footage[1]
    with_sound(name, frames, codec, gap="gap" in name)
    covers = (name, start) == ("a.mp4", 6)
    graph = ("redact", "--set", "style=black") if covers else (copying_graph(),)
    done = cli("run", *graph, name, "--frames", f"{start}:", "--out", "out")
    assert done.exit_code == 0, done.output
    if covers:
        x, y = geometry.centres(truth[-1].boxes)[0].astype(int)
        face = np.s_[y - 20 : y + 20, x - 20 : x + 20]
        assert read_video("out/video.mp4")[-1][face].max() < 12
        assert np.median(read_video("out/overlay.mp4")[-1][face]) < 12
    with av.open("out/video.mp4") as container:
        blocks = list(container.decode(audio=0))
    loud = [block.time for block in blocks if abs(block.to_ndarray()).max() > 0.1]
    assert (loud[0], loud[-1], blocks[-1].time) == pytest.approx(
        np.array([1, 1.2, 2]) - start / 15, abs=0.05
    )


def test_people_runs_with_a_model_of_the_full_body_alone(footage, here):
    arrays = np.load(SHIPPED / "people-edgelets.npz")
    np.savez("m.npz", **{n: a for n, a in arrays.items() if "." not in n or n.startswith("full")})
    results = visiongraph.load("people-live", {"model": "m.npz"}).run(footage[0][0][:5], fps=7)
    assert len(list(results)[-1]["tracks"])
