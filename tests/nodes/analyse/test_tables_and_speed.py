import csv
import json
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import visiongraph
from benchmarks.support.ground import GROUND, pixel_of
from tests.support import svg_texts, write_video
from visiongraph import Frame, Image, Status, Tracks, run_node
from visiongraph.media.footage import open_footage
from visiongraph_nodes.analyse import Lines, Speed, Zones
from visiongraph_nodes.fuse import FacesOfPeople

SIZE = 640, 360


def at(*feet, **columns):
    """Each is a key, an x and a y."""
    boxes = [[x - 15, y - 80, x + 15, y] for _, x, y in feet]
    return Tracks(boxes, [key for key, *_ in feet], **columns)


def counted(tracks, folder="out", fps=2, **params):
    """`count`, with these in place of its tracker's."""
    graph = {
        "extends": "count",
        "inputs": {"given": "Tracks"},
        "nodes": {"tracker": {"type": "refine.scale", "inputs": {"tracks": "given"}}},
    }
    frames = [np.full((*SIZE[::-1], 3), 10 + n % 200, np.uint8) for n in range(len(tracks))]
    run = visiongraph.load(graph, params).run(
        frames, inputs={"given": tracks}, fps=fps, folder=folder
    )
    return list(run)


def rows(name, folder="out"):
    return list(csv.DictReader(Path(folder, f"count-{name}.csv").read_text("utf-8").splitlines()))


def test_totals_by_class_and_by_interval(here):
    # The van is called a car until after it has crossed.
    tracks = [
        at(
            (5, 100 + 50 * n, 200),
            (9, 600 - 30 * n, 300),
            label=["van" if n > 6 else "car", "=bus"],
        )
        for n in range(11)
    ]
    counted(tracks, interval=2)
    totals = {(r["name"], r["class"], r["measure"]): r["total"] for r in rows("classes")}
    assert {key for key, total in totals.items() if total != "0"} == {
        ("middle", "van", "rightward"),
        ("middle", "'=bus", "leftward"),
        ("whole picture", "van", "tracks"),
        ("whole picture", "'=bus", "tracks"),
    }
    crossed = [r for r in rows("intervals") if r["name"] == "middle" and r["total"] != "0"]
    assert [(float(r["start"]), float(r["end"]), r["class"]) for r in crossed] == [
        (2, 4, "van"),
        (4, 5.5, "'=bus"),
    ]
    assert {"middle", "leftward", "seconds"} <= {
        *svg_texts(Path("out/count-chart.svg").read_text())
    }


@settings(max_examples=8)
@given(st.lists(st.lists(st.integers(50, 590), min_size=2, max_size=2), min_size=1, max_size=70))
def test_all_tables_agree(tmp_path_factory, ways):
    folder = tmp_path_factory.mktemp("count")
    tracks = [at((1, a, 200), (2 + n // 9, b, 300)) for n, (a, b) in enumerate(ways)]
    counted(tracks, folder, fps=1, zones={"right": [0.6, 0, 1, 1]})
    events = rows("events", folder)
    stays = [float(r["seconds"]) for r in events if r["seconds"]]
    expected = Counter(r["event"].replace("enter", "entered") for r in events if not r["seconds"])
    assert len(stays) == expected["entered"]
    expected["seconds"] = sum(stays)
    for name in ("totals", "classes", "intervals"):
        for measure, total in expected.items():
            found = sum(float(r["total"]) for r in rows(name, folder) if r["measure"] == measure)
            assert found == pytest.approx(total), (name, measure)
    assert sum(float(r["seconds_in_right"]) for r in rows("tracks", folder)) == sum(stays)
    assert len({r["start"] for r in rows("intervals", folder)}) <= 30


def test_a_stay_that_outlasts_the_video_has_its_row_and_each_track_its_picture(here):
    tracks = [at((8, 100 + 40 * n, 200), confidence=0.9 if n == 3 else 0.3) for n in range(7)]
    counted(tracks, zones={"till": [200, 0, 640, 360]}, lines={})
    assert [(r["frame"], r["id"], r["event"], r["seconds"]) for r in rows("events")] == [
        ("4", "1", "enter", ""),
        ("7", "1", "end", "1.5"),
    ]
    [row] = rows("tracks")
    assert list(row.values()) == [
        "1",
        "object",
        "0.0",
        "3.0",
        "3.0",
        "240",
        "1.5",
        "count-tracks/1.jpg",
    ]
    assert cv2.imread(f"out/{row['picture']}").mean() == pytest.approx(13, abs=0.4)


@pytest.mark.parametrize(
    ("node", "words"),
    [
        (Lines(lines={"a": [700, 0, 700, 360]}), "line 'a' lies off the picture"),
        (Lines(lines={"a": [600, -90, 740, 50]}), "line 'a' lies off the picture"),
        (Lines(lines={"a": [0, 1, 1, 1]}), "on its edge"),
        (Lines(lines={"a": [0.5, 0, 0.5, 1.2]}), "under 4 pixels"),
        (Zones(zones={"a": [0, 400, 90, 500]}), "zone 'a' lies off the picture"),
        (Lines(lines={"a": [0.6, 0, 0.6, 360]}), "mixes shares with pixels"),
        (Lines(lines={"a": [-900, 90, 900, 90]}), None),
        (Zones(zones={"a": [-900, -900, 900, 900]}), None),
    ],
)
def test_a_shape_off_the_picture_is_told_with_its_size(node, words, caplog):
    run_node(node, [{"tracks": Tracks.empty()}] * 2, size=SIZE)
    assert len(caplog.messages) == bool(words)
    assert not words or (words in caplog.text and "640x360" in caplog.text)


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ([500, 200, 100, 90], "not as a corner and a size"),
        ([[9, 9], [99, 9], [50, 30], [99, 99], [9, 99]], ""),
    ],
)
def test_a_zone_that_is_probably_a_slip_is_told(zone, words, caplog):
    run_node(Zones(zones={"a": zone}), [{"tracks": Tracks.empty()}], size=SIZE)
    assert (len(caplog.messages), words in caplog.text) == (bool(words), True)


def test_a_lost_track_leaves_when_it_was_last_shown_and_a_line_may_share_a_zones_name(here):
    tracks = [at((1, 100, 200), (2, 600, 200), status=[1, 1 if n < 2 else 2]) for n in range(5)]
    counted(tracks, zones={"middle": [9, 9, 630, 350]})
    ends = [(r["id"], r["event"], r["time"], r["seconds"]) for r in rows("events")[2:]]
    assert ends == [("1", "end", "2.0", "2.0"), ("2", "leave", "0.5", "0.5")]
    assert {r["measure"] for r in rows("intervals")} >= {"leftward", "entered"}


def test_a_doubtful_box_must_get_further_past_a_line():
    def crossings(*steps):
        node = Lines(lines={"a": [300, 0, 300, 360]}, doubtful_clearance=0.15)
        frames = [{"tracks": at((1, x, 200), confidence=sure)} for x, sure in steps]
        return sum(run_node(node, frames, size=SIZE)[-1].totals["a"].values())

    assert crossings((250, 0.9), (308, 0.9), (250, 0.9)) == 2
    assert crossings((250, 0.9), (308, 0.4), (250, 0.9)) == 0
    assert crossings((250, 0.4), (320, 0.4)) == 1
    assert crossings((308, 0.4), (250, 0.9)) == 0


@settings(max_examples=25)
@given(st.floats(0.5, 3), st.floats(0, 6.28), st.sampled_from([5, 25]))
def test_speed_and_distance_from_boxes_that_jitter(speed, angle, fps):
    times, rng = np.arange(-1, 1.01, 1 / fps) * 1.5, np.random.default_rng(1)
    way = (0, 16) + speed * times[:, None] * (np.cos(angle), np.sin(angle))
    frames = [{"tracks": at((1, *(pixel_of(*p) + rng.normal(0, 0.3, 2))))} for p in way]
    found = run_node(Speed(ground=GROUND), frames, fps=fps / 1.5, size=SIZE)
    assert np.nanmean([t["speed_m_s"] for t in found]) == pytest.approx(speed, rel=0.05)
    assert found[-1]["distance_m"][0] == pytest.approx(speed * np.ptp(times), rel=0.05)
    assert [found[-1]["x_m"][0], found[-1]["y_m"][0]] == pytest.approx(way[-1], abs=0.15)


def test_someone_who_stands_comes_no_way():
    jitter = np.random.default_rng(0).normal(0, 1, (250, 2))
    frames = [{"tracks": at((1, 300 + x, 200 + y))} for x, y in jitter]
    assert run_node(Speed(ground=GROUND), frames, size=SIZE)[-1]["distance_m"][0] < 0.1


@pytest.mark.parametrize(
    ("ground", "words"),
    [
        (GROUND[:3], "needs 4 to"),
        ([[0, 0, 0, 0], [50, 50, 1, 0], [99, 99, 1, 1], [0, 99, 0, 1]], "one line in the picture"),
        ([[0, 0, 0, 0], [99, 0, 1, 0], [99, 99, 0, 1], [0, 99, 1, 1]], "probably swapped"),
    ],
)
def test_ground_that_cannot_be_is_refused(ground, words):
    with pytest.raises(ValueError, match=words):
        Speed(ground=ground)


@pytest.mark.parametrize(
    ("ground", "y", "words"),
    [
        ([[x, y, 100 * a, 100 * b] for x, y, a, b in GROUND], 200, "is in metres"),
        ([[3 * x, 3 * y, a, b] for x, y, a, b in GROUND], 200, "640x360"),
        ([[500, 20, 0, 1], [540, 20, 1, 1], [540, 60, 1, 0], [500, 60, 0, 0]], 200, "far outside"),
        (GROUND, 360, "only 0% of boxes"),
        ([*GROUND, [320, 200, 4, 11]], 200, "disagree"),
    ],
)
def test_ground_that_gives_nonsense_is_told(ground, y, words, caplog):
    frames = [{"tracks": at((1, 100 + 9 * n, y))} for n in range(20)]
    run_node(Speed(ground=ground), frames, size=SIZE)
    assert words in caplog.text


@pytest.mark.parametrize(("classes", "is_told"), [("[car]", True), ("[car, cell phone]", False)])
def test_a_car_that_the_model_calls_a_phone_is_told(cli, data, classes, is_told):
    video = data / "ordinary/empty-cars/video.mp4"
    options = "--frames", "20:45", "--no-video", "--set", f"classes={classes}"
    done = cli("run", "track-objects", video, *options)
    assert ("but it saw: cell phone" in done.stderr) == is_told
    assert ("No tracks" in done.stdout) == is_told


def test_without_ground_the_tracks_stay_as_they_are():
    tracks = at((1, 100, 200))
    assert Speed().process(tracks, Frame(0, 0, 1)) is tracks


def test_a_face_carries_the_id_of_its_person():
    people = Tracks(
        [[0, 0, 60, 180], [50, 5, 110, 185], [300, 0, 360, 180]], [7, 3, 9], status=[1, 1, 0]
    )
    late = Tracks([[68, 9, 92, 37], [500, 0, 520, 26], [318, 4, 342, 32]], [1, 2, 3])
    graph = {
        "inputs": {"people": "Tracks", "faces": "Tracks"},
        "nodes": {
            "tie": {
                "type": "fuse.faces_of_people",
                "inputs": {"people": "people", "faces": "faces"},
            }
        },
        "outputs": {"tracks": "tie", "faces": "tie.faces"},
    }
    _, last = visiongraph.load(graph).run([people] * 2, inputs={"faces": [Tracks.empty(), late]})
    assert (last["tracks"].ids.tolist(), last["faces"].ids.tolist()) == ([1, 2], [2])
    assert np.array_equal(last["tracks"]["face_box"], [[np.nan] * 4, late.boxes[0]], equal_nan=True)


def test_a_face_stays_with_its_person_while_two_heads_meet():
    def frame(x):
        people = Tracks([[0, 0, 60, 180], [x, 0, x + 60, 180]], [1, 2], status=Status.CONFIRMED)
        return {"people": people, "faces": Tracks([[22, 4, 46, 32]], [5])}

    def owners(loyalty):
        found = run_node(FacesOfPeople(loyalty=loyalty), [frame(90), frame(4)])
        return [tied.faces.ids[0] for tied in found]

    assert (owners(0.3), owners(0)) == ([1, 1], [1, 2])


def test_the_summary_leads_with_the_counts_and_a_batch_lists_them(cli, sequence):
    arguments = "--set", "tracker=motion", "--no-video", "--workers", 1
    done = cli("run", "count", sequence, *arguments, "--out", "one")
    totals = json.loads(Path("one/run.json").read_text())["counts"]["lines"]["middle"]
    assert sum(totals.values()) > 0
    assert done.stdout.startswith(
        "Counts\n  middle  leftward {leftward}, rightward {rightward}".format(**totals)
    )
    assert 'src="./count-chart.svg"' in Path("one/report.html").read_text()
    cli("run", "count", sequence, write_video("wall.mp4", [9] * 3), *arguments, "--out", "two")
    batch = csv.DictReader(Path("two/summary.csv").read_text().splitlines())
    assert [int(row["middle: leftward"]) for row in batch] == [totals["leftward"], 0]


@pytest.mark.parametrize("pan", [0, 3])
def test_speeds_from_a_camera_that_moves_are_warned_of(pan, caplog):
    noise = np.random.default_rng(0).integers(0, 255, (45, 100, 3), np.uint8)
    wall = cv2.resize(noise, (800, SIZE[1]), interpolation=cv2.INTER_CUBIC)
    frames = [
        {"tracks": at((1, 100 + n, 200)), "image": Image(wall[:, pan * n :][:, : SIZE[0]].copy())}
        for n in range(50)
    ]
    run_node(Speed(ground=GROUND), frames, size=SIZE)
    assert ("the camera moves" in caplog.text) == bool(pan)


@pytest.mark.parametrize(
    ("clip", "moves"),
    [("empty-dashcam", True), ("helmet", True), ("empty-cars", False), ("room", False)],
)
def test_a_real_camera_that_moves_is_told_from_one_that_a_large_object_passes(
    data, clip, moves, caplog
):
    samples = open_footage(str(data / "ordinary" / clip / "video.mp4")).samples(range(60))
    run_node(Speed(ground=GROUND), [{"tracks": Tracks.empty(), "image": s.value} for s in samples])
    assert ("the camera moves" in caplog.text) == moves


def test_a_box_that_ends_just_short_of_the_edge_has_no_speed():
    frames = [{"tracks": at((1, 100 + n, SIZE[1] - 5), (2, 300 + n, 200))} for n in range(30)]
    *_, last = run_node(Speed(ground=GROUND), frames, size=SIZE)
    assert np.isnan(last["speed_m_s"]).tolist() == [True, False]


def test_the_summary_gives_the_speeds_of_the_table(cli, sequence):
    ground = "ground=[[0, 0, 0, 0], [1, 0, 16, 0], [1, 1, 16, 9], [0, 1, 0, 9]]"
    settings = "--set", "tracker=motion", "--set", ground
    done = cli("run", "count", sequence, *settings, "--no-video", "--out", "out")
    speeds = [float(row["mean_speed_km_h"]) for row in rows("tracks") if row["mean_speed_km_h"]]
    count, slowest, _, fastest = done.stdout.split("fastest\n")[1].split()[1:5]
    assert int(count) == len(speeds)
    assert (float(slowest), float(fastest)) == pytest.approx((min(speeds), max(speeds)), abs=0.06)


def test_values_that_do_not_fit_together_are_blamed_on_who_set_them(cli):
    assert cli("check", "count", "--set", "ground=[[0, 0, 0, 0]]").stderr.startswith("--set ground")
    both = "--set", "keep=[7]", "--set", "boxes=[[120, 60, 40, 90]]"
    assert cli("check", "redact", *both).stderr.startswith("--set boxes")
    Path("mine.yaml").write_text("extends: count\nparams:\n  ground: [[0, 0, 0, 0]]")
    assert cli("check", "mine.yaml").stderr.startswith("mine.yaml:3:")


def test_the_tracks_without_a_speed_are_counted_in_the_summary(cli, sequence):
    ground = "ground=[[0, 0, 0, 0], [1, 0, 16, 0], [1, 1, 16, 9], [0, 1, 0, 9]]"
    settings = "--set", "tracker=motion", "--set", ground, "--set", "write/on_the_ground.seconds=60"
    done = cli("run", "count", sequence, *settings, "--no-video", "--out", "out")
    without = sum(not row["mean_speed_km_h"] for row in rows("tracks"))
    assert without
    assert f"Tracks without a speed: {without}." in done.stdout
