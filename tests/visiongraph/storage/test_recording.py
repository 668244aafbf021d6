import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import visiongraph
from visiongraph import (
    CameraMotion,
    Costs,
    Detections,
    Flow,
    Frame,
    Image,
    InputError,
    Mask,
    Matches,
    SoftMask,
    Tracks,
)
from visiongraph.messages.jsonl import jsonable
from visiongraph.storage import records
from visiongraph.storage.encoding import NotStorableError, decode, encode, packed
from visiongraph.storage.recording import Recording, RecordingWriter
from visiongraph_nodes.fuse import BoxMap

PIXELS = np.random.default_rng(0).integers(0, 256, (70, 51, 3), np.uint8)
MESSAGES = [
    Image(PIXELS, (0.5, 0.25), "hsv"),
    Mask(PIXELS[..., 0] > 99),
    SoftMask(PIXELS[..., 0] / 7),
    Detections([[0, 0.1, 5, 9]], view="süd", deep=[[[np.nan, 2]]]),
    Tracks.empty(),
    Tracks([[0, 0, 5, 9]], [7], seen=False),
    Costs([[np.inf, 0.1]]),
    Matches([0], [2]),
    CameraMotion.empty(),
    Flow(np.array([[0, 0, 9, 9]]), [PIXELS[..., :2] / 3], (9, 9)),
    None,
]


def again(value):
    plain, parts = encode(value)
    return decode(json.loads(json.dumps(plain)), packed(parts))


@given(
    st.lists(
        arrays.arrays(
            st.sampled_from(["?", "u1", "i8", "f4", "f8", "U3"]),
            arrays.array_shapes(min_dims=0, min_side=0),
        )
    )
)
def test_arrays_come_back_bit_for_bit(values):
    for old, new in zip(values, again({1: (values,)})[1][0], strict=True):
        assert (old.dtype, old.shape, old.tobytes()) == (new.dtype, new.shape, new.tobytes())
        assert not new.flags.writeable


@pytest.mark.parametrize("value", [np.array([None]), {1}, Path()])
def test_what_would_need_a_pickle_is_refused(value):
    with pytest.raises(NotStorableError):
        encode(value)


def recorded(values):
    writer = RecordingWriter(Path("tap-x.vgr"), 10)
    for n, value in enumerate(values):
        writer.write(Frame(n, n / 10, 0.1, (99, 99)), value)
    writer.close()
    return replayed()


def replayed():
    return [sample.value for sample in Recording(Path("tap-x.vgr")).samples(range(99))]


def test_every_message_comes_back(here):
    values = recorded(MESSAGES)
    assert list(map(type, values)) == list(map(type, MESSAGES))
    assert jsonable(values) == jsonable(MESSAGES)


def test_a_probability_map_comes_back_evaluated(here):
    chances = BoxMap().process(Detections([[20, 20, 60, 70]], 0.9), Frame(0, 0, 1, (99, 99)))
    [stored], boxes = (
        recorded([chances]),
        np.array([[20, 20, 60, 70], [27, 20, 67, 70], [500, 0, 540, 50]]),
    )
    assert stored.at(boxes) == pytest.approx(chances.at(boxes), abs=0.02)
    assert stored.maxima(0.5) == chances.maxima(0.5)
    assert (stored.heat().pixels == chances.heat().pixels).all()


def test_damage_is_refused_and_a_cut_off_recording_gives_its_whole_frames(here, caplog):
    values = jsonable(recorded(MESSAGES[3:6]))
    whole, counts = Path("tap-x.vgr").read_bytes(), []

    def frames_in(content):
        Path("tap-x.vgr").write_bytes(content)
        caplog.clear()
        try:
            found = jsonable(replayed())
        except InputError as error:
            assert "tap-x.vgr" in str(error)  # noqa: PT017
            return 0
        assert found == values[: len(found)]
        assert f"cut off after frame {len(found) - 1}" in caplog.text
        return len(found)

    for at in range(0, len(whole), 7):
        counts.append(frames_in(whole[:at]))
        # A wrong length looks like the end of the file.
        assert frames_in(whole[:at] + bytes([whole[at] ^ 64]) + whole[at + 1 :]) in (0, counts[-1])
    assert counts == sorted(counts)
    assert set(counts) == {0, 1, 2, 3}


@pytest.mark.parametrize(
    ("port", "skipped"),
    [
        ("clean", "moving"),
        ("colour", "small"),
        ("tracker/matcher/match", "tracker/matcher/overlap"),
        ("tracker/manage", "blobs"),
    ],
)
def test_a_replayed_port_gives_the_same_tracks_without_its_upstream(cli, sequence, port, skipped):
    assert cli("run", "motion", sequence, "--tap", port, "--out", "a", "--no-video").exit_code == 0
    [file] = Path("a").glob("*.vgr")
    done = cli("run", "motion", sequence, "--input", f"{port}={file}", "--out", "b", "--no-video")
    assert done.exit_code == 0, done.output
    assert Path("a/tracks.txt").read_bytes() == Path("b/tracks.txt").read_bytes() != b""
    assert skipped not in json.loads(Path("b/run.json").read_text())["node_seconds"]


def test_one_node_runs_on_a_recording_and_missing_frames_are_named(cli, load, sequence):
    cli(
        "run",
        "motion",
        sequence,
        "--tap",
        "clean",
        "--tap",
        "blobs",
        "--frames",
        "10:30",
        "--out",
        "a",
    )
    graph = load(
        "inputs: {mask: Mask}\noutputs: {found: blobs}\nnodes:\n"
        "  blobs: {type: detect.blobs, inputs: {mask: mask}, params: {min_area: 140, split: 0.7}}"
    )
    expected = Recording(Path("a/tap-blobs.vgr")).samples(range(99))
    assert [(r.frame.index, r["found"]) for r in graph.run("a/tap-clean.mp4")] == [
        (s.index, s.value) for s in expected
    ]
    with pytest.raises(InputError, match="lacks frame 0"):
        visiongraph.load("motion").run(sequence, inputs={"clean": "a/tap-clean.vgr"})


@pytest.mark.parametrize(
    ("tag", "value"),
    [
        ({"index": None}, 0),
        ({"index": -1}, 0),
        ({"index": 0.5}, 0),
        ({"time": "0"}, 0),
        ({"size": [1, None]}, 0),
        ({}, {"array": ["9" * 5000 + "f8", [0]]}),
    ],
)
def test_a_record_with_a_right_checksum_and_wrong_content_is_refused(tmp_path, tag, value):
    with (path := tmp_path / "r.vgr").open("wb") as stream:
        records.begin(stream, {"fps": 25})
        records.write(stream, {"tuple": [{"Frame": {"index": 0, "time": 0, "dt": 1} | tag}, value]})
    with pytest.raises(InputError, match="is damaged"):
        Recording(path)
