"""Each format against boxes written out by hand, on a round trip, and in other tools' readers."""

import json
import os
import threading
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import visiongraph
from tests.support import chain, write_video
from visiongraph import Frame, InputError, Tracks
from visiongraph.labels import Context, read_detections, read_labels, read_tracks
from visiongraph.labels.convert import FORMATS, Conversion
from visiongraph.labels.write import CsvRows
from visiongraph.media.reading import Reading
from visiongraph.messages.clipping import clipped

SIZED = Context(Reading(size=(200, 100)))


def file(name, text, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(
        (text if isinstance(text, str) else json.dumps(text, indent=1)).encode(encoding)
    )
    return path


def listed(tables):
    """A frame index, an id, a name and four corners for each box."""
    return sorted(
        (
            index,
            int(own.columns.get("ids", [-1])[0]),
            str(own.columns.get("label", [""])[0]),
            *own.boxes[0].round(2).tolist(),
        )
        for index, table in tables.items()
        for own in table
    )


def cvat(*tracks, meta="<stop_frame>2</stop_frame>"):
    body = "".join(
        f'\n<track id="{n}" label="Süd">{boxes}</track>' for n, boxes in enumerate(tracks, 6)
    )
    return (
        f'<?xml version="1.0"?>\n<annotations><meta><task>{meta}</task></meta>{body}</annotations>'
    )


def key(frame, x, outside=0, more=""):
    return (
        f'\n<box frame="{frame}" outside="{outside}" xtl="{x}" ytl="20" xbr="{x + 40}" '
        f'ybr="70" {more}/>'
    )


def studio(*keys, **more):
    sequence = [
        {"frame": f, "x": x / 2, "y": 20, "width": 20, "height": 50, "enabled": on}
        for f, x, on in keys
    ]
    return {"labels": ["Süd"], "framesCount": 3, "duration": 0.3, "sequence": sequence} | more


def task(*regions, video="/data/upload/1/ab12-v.mp4"):
    results = [{"type": "videorectangle", "value": own} for own in regions]
    return {"data": {"video": video}, "annotations": [{"result": results}]}


XS = 10, 20, 30
COCO = {
    "images": [
        {"id": 9 - n, "file_name": f"a/img{n + 1:04}.jpg", "width": 200, "height": 100}
        for n in range(3)
    ],
    "categories": [{"id": 3, "name": "Süd"}],
    "annotations": [
        {
            "image_id": 9 - n,
            "category_id": 3,
            "bbox": [x, 20, 40, 50],
            "attributes": {"track_id": 7},
        }
        for n, x in enumerate(XS)
    ],
}
LINE = {"id": 7, "top": 21, "width": 40, "height": 50, "class": 0, "label": "Süd"}
# One track in three frames. The first file is the one to read.
ONE_TRACK = {
    "cvat": {"a.xml": cvat(key(0, 10) + key(2, 30))},
    "coco": {"a.json": json.dumps(COCO, indent=1, ensure_ascii=False)},
    "jsonl": {
        "a.jsonl": "".join(
            json.dumps({"frame": n, "tracks": [LINE | {"left": x + 1}]}, ensure_ascii=False) + "\n"
            for n, x in enumerate(XS, 1)
        )
    },
    "yolo": {"y/data.yaml": "names:\n  0: no\n  1: Süd\n"}
    | {f"y/labels/v_{n}.txt": f"1 {(x + 20) / 200} 0.45 0.2 0.5 7\n" for n, x in enumerate(XS, 1)},
    "darknet": {"y/obj.names": "car\nSüd\n"}
    | {
        f"y/obj_train_data/frame_{n:06}.txt": f"1 {(x + 20) / 200} .45 .2 .5 1.0 7"
        for n, x in enumerate(XS)
    },
    "csv": {
        "a.csv": "frame,id,x1,y1,x2,y2,label\n"
        + "".join(f"{n},7,{x + 1},21,{x + 41},71,Süd\n" for n, x in enumerate(XS, 1))
    },
    "mot": {
        "gt/gt.txt": "".join(f"{n},7,{x + 1},21,40,50,1,2,1\n" for n, x in enumerate(XS, 1)),
        "gt/labels.txt": "car\nSüd\n",
    },
    "label studio": {
        "a.json": json.dumps(
            [task(studio((1, 10, True), (3, 30, False)))], indent=1, ensure_ascii=False
        )
    },
    "label studio, minimal": {
        "a.json": json.dumps([{"video": "v.mp4", "box": [studio((1, 10, True), (3, 30, True))]}])
    },
}


@pytest.mark.parametrize("kind", ONE_TRACK)
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")],
)
def test_every_format_gives_the_same_track_in_any_encoding(here, kind, encoding, line_end):
    paths = [file(n, text.replace("\n", line_end), encoding) for n, text in ONE_TRACK[kind].items()]
    path, id = Path("y") if Path("y").exists() else paths[0], 1 if "studio" in kind else 7
    expected = [(n, id, "Süd", x, 20, x + 40, 70) for n, x in enumerate(XS)]
    assert listed(read_tracks(path, SIZED)) == expected
    assert listed(read_detections(path, SIZED)) == [(n, -1, *rest) for n, _, *rest in expected]


def lefts(tables):
    return {row[0]: row[3] for row in listed(tables)}


def test_cvat_interpolates_up_to_an_outside_box_and_holds_the_last_to_the_end(here):
    boxes = key(1, 10) + key(3, 30, outside=1) + key(6, 90)
    assert lefts(read_tracks(file("a.xml", cvat(boxes, meta="<stop_frame>7</stop_frame>")))) == {
        1: 10,
        2: 20,
        6: 90,
        7: 90,
    }
    stepped = "<stop_frame>19</stop_frame><frame_filter>step=3</frame_filter>"
    assert lefts(read_tracks(file("a.xml", cvat(key(10, 0) + key(16, 60, 1), meta=stepped)))) == {
        10: 0,
        13: 30,
    }
    turned = read_tracks(file("a.xml", cvat(key(2, 10, more='rotation="90"'))))
    assert listed(turned) == [(2, 7, "Süd", 5, 25, 55, 65)]


def test_label_studio_has_gaps_counts_at_its_own_rate_and_holds_several_tasks(here, caplog):
    gap = studio((1, 10, False), (3, 30, True), framesCount=4)
    assert lefts(read_tracks(file("a.json", [task(gap)]), SIZED)) == {0: 10, 2: 30, 3: 30}
    slow = studio((1, 0, True), (25, 100, False), framesCount=48, duration=2)
    path = file("b.json", [task(gap, video="/data/other.mp4"), task(slow)])
    with pytest.raises(InputError, match=r"2 tasks\. Give --footage"):
        read_tracks(path, SIZED)
    write_video("v.mp4", [9] * 20, size=(200, 100))
    Conversion(path, Path("c.txt"), "mot", Reading(), "v.mp4").run()
    assert lefts(read_tracks(Path("c.txt"))) == {n: 10 * n for n in range(11)}
    assert "retimed" in caplog.text
    read_tracks(file("d.json", [task(slow)]), SIZED)
    assert "counts 24 frames a second, as Label Studio does" in caplog.text


@pytest.mark.parametrize(
    ("tails", "scores", "ids"),
    [
        (["", ""], [1, 1], None),
        ([" 0.5", " 0.25"], [0.5, 0.25], None),
        ([" 1", " 1"], [1, 1], None),
        ([" 1.0000", " 0.0000"], [1, 0], None),
        ([" 4", " 2"], [1, 1], [4, 2]),
        ([" 0.5 4", " 0.25 2"], [0.5, 0.25], [4, 2]),
    ],
)
def test_yolos_further_fields(here, tails, scores, ids):
    file("y/v_3.txt", "".join(f"0 .5 .5 .1 .1{tail}\n" for tail in tails))
    [(index, table)] = read_labels(Path("y"), SIZED).tables.items()
    assert index == 2
    assert (table.ids.tolist() if isinstance(table, Tracks) else None) == ids
    assert (table.confidence if ids else table.scores).tolist() == scores


def test_photos_of_several_sizes_go_from_yolo_to_coco_and_back(cli):
    Path("y/images").mkdir(parents=True)
    for name, size in (("cat.png", (40, 20)), ("dog.png", (100, 300)), ("none.png", (9, 9))):
        cv2.imwrite(f"y/images/{name}", np.zeros(size[::-1], np.uint8))
    texts = {
        "cat.txt": "0 0.5000000 0.5000000 0.5000000 0.5000000\n",
        "dog.txt": "1 0.2500000 0.5000000 0.5000000 1.0000000\n",
    }
    for name, text in texts.items():
        file(f"y/labels/{name}", text)
    file("y/classes.txt", "cat\ndog\n")
    assert cli("convert", "y", "c.json", "--to", "coco").exit_code == 0
    assert [a["bbox"] for a in json.loads(Path("c.json").read_text())["annotations"]] == [
        [10, 5, 20, 10],
        [0, 0, 50, 300],
    ]
    assert cli("convert", "c.json", "z", "--to", "yolo").exit_code == 0
    assert {p.name: p.read_text() for p in Path("z/labels").iterdir()} == texts | {"none.txt": ""}


NAMES = ["person", "=a <b> & 'c\"", "人 1"]
place, side = (
    st.integers(-2000, 20_000).map(lambda n: n / 100),
    st.integers(200, 9000).map(lambda n: n / 100),
)
box = st.tuples(place, place, side, side, st.integers(0, 100))
frames = st.lists(
    st.dictionaries(st.sampled_from([0, 1, 2, 5, 10**12]), box, max_size=3), min_size=1, max_size=6
)


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=25)
@given(frames.filter(any))
def test_the_round_trip_moves_no_box(tmp_path_factory, kind, frames):
    folder, rows, text = tmp_path_factory.mktemp("trip"), CsvRows(()), ""
    for index, own in enumerate(frames):
        values, classes = np.reshape(list(own.values()), (-1, 5)), [id % 3 for id in own]
        boxes, labels = visiongraph.geometry.from_xywh(values[:, :4]), [NAMES[n] for n in classes]
        tracks = Tracks(
            boxes, list(own), confidence=values[:, 4] / 100, classes=classes, label=labels
        )
        text += rows(Frame(index, index / 10, 0.1), tracks)
    before = read_tracks(file(folder / "in.csv", text))
    Conversion(folder / "in.csv", folder / "out", kind, SIZED.reading).run()
    after = read_tracks(folder / "out")
    if kind == "yolo":
        cut = {i: clipped(t, Frame(i, 0, 0.1, (200, 100))) for i, t in before.items()}
        before = {index: tracks for index, tracks in cut.items() if len(tracks)}
    assert after.keys() == before.keys()
    for index, tracks in before.items():
        again = after[index][np.argsort(after[index].ids)]
        assert again.ids.tolist() == tracks.ids.tolist()
        assert again.boxes == pytest.approx(tracks.boxes, abs=0.011)
        assert again.confidence == pytest.approx(tracks.confidence)
        if kind not in ("mot", "coco-results"):
            assert again["label"].tolist() == tracks["label"].tolist()


def test_other_tools_read_what_we_write(cli, peer, here):
    file(
        "a.csv",
        "frame,id,x,y,w,h,score,label\n1,4,11,21,40,50,.9,dog\n3,4,31,21,40,50,.8,dog\n3,2,1,1,20,10,.7,cat\n",
    )
    for kind, *more in (["coco"], ["coco-results"], ["yolo", "--boxes-only"]):
        assert (
            cli("convert", "a.csv", kind, "--to", kind, "--size", "200x100", *more).exit_code == 0
        )
    Path("yolo/images").mkdir()
    for path in Path("yolo/labels").iterdir():
        cv2.imwrite(f"yolo/images/{path.stem}.png", np.zeros((100, 200, 3), np.uint8))
    expected = [[1, "dog", 10, 20, 50, 70], [3, "cat", 0, 0, 20, 10], [3, "dog", 30, 20, 70, 70]]
    for found in peer("read_labels.py", here / "coco", here / "coco-results", here / "yolo"):
        assert sorted([*row[:2], *np.round(row[2:], 2)] for row in found) == expected


def test_a_run_writes_every_format_and_each_scores_as_its_truth(cli, sequence):
    formats = [word for kind in FORMATS for word in ("--format", kind)]
    assert (
        cli(
            "run", "motion", sequence, "--no-video", "--frames", ":40", "--out", "out", *formats
        ).exit_code
        == 0
    )
    assert "<stop_frame>39<" in Path("out/tracks.cvat.xml").read_text()
    for ending in (".csv", ".jsonl", "-yolo", ".coco.json", ".coco-results.json", ".cvat.xml"):
        for pair in ((f"out/tracks{ending}", "out"), ("out/tracks.txt", f"out/tracks{ending}")):
            scores = visiongraph.score(*pair)
            assert (scores["IDF1"], scores["MOTP"]) == pytest.approx((100, 100), abs=0.1), pair


@pytest.mark.parametrize(
    "header",
    [
        "frame_id,track,bbox_x1,bbox_y1,bbox_x2,bbox_y2,conf",
        "Frame No.,TrackID,XMin,YMin,XMax,YMax,Confidence",
        "frame,id,xtl,ytl,xbr,ybr,score",
        "frame,object_id,box.left,box.top,box.right,box.bottom,det_score",
        "frame,id,x0,y0,x1,y1,score",
        "frameIndex,id,topLeftX (px),topLeftY (px),bottomRightX (px),bottomRightY (px),prob",
        "frame,id,person_x1,person_y1,person_x2,person_y2,score",
        "frame,id,xmin,ymin,xmax,ymax,score,width,height",
    ],
)
def test_corners_are_known_by_their_words(here, header, caplog):
    row = "1,7,11,21,51,71,.5" + ",640,480" * header.endswith("height")
    [tracks] = read_tracks(file("a.csv", f"{header}\n{row}\n")).values()
    assert tracks == Tracks([[10, 20, 50, 70]], [7], confidence=0.5)
    assert caplog.text == ""


def test_a_guessed_order_is_told_and_columns_sets_it_right(here, caplog):
    path = file("a.csv", "Bild,Nr,links,oben,rechts,unten\n1,7,11,21,51,71\n")
    read_tracks(path)
    assert "'rechts' is taken for the width" in caplog.text
    named = Context(Reading(columns="frame,id,x1,y1,x2,y2"))
    assert listed(read_tracks(path, named)) == [(0, 7, "", 10, 20, 50, 70)]
    read_tracks(file("b.txt", "".join(f"{n},1,{9 * n},20,{9 * n + 40},70\n" for n in range(1, 30))))
    assert "look like the right and the bottom" in caplog.text


@pytest.mark.parametrize("empty", ["{}", "{},,,,,", "{},-1,nan,nan,nan,nan"])
def test_a_row_without_a_box_is_an_empty_frame_that_was_looked_at(load, empty):
    rows = (f"{n},1,9,9,40,50" if n % 3 == 2 else empty.format(n) for n in range(1, 17))
    found = [r["y"] for r in load(chain(kind="Detections")).run(file("a.csv", "\n".join(rows)))]
    assert [len(own) for own in found] == [n % 3 == 2 for n in range(1, 17)]
    assert all(own.looked for own in found)


def test_shares_take_their_size_from_the_footage_on_either_input(load):
    path, video = file("a.csv", "1,1,.5,.5,.25,.25\n"), write_video("v.mp4", [9], size=(200, 100))
    for inputs, main, other in (
        ("x: Detections, i: Image", path, {"i": video}),
        ("i: Image, x: Detections", video, {"x": path}),
    ):
        [result] = load(f"inputs: {{{inputs}}}\nnodes: {{}}\noutputs: {{y: x}}").run(
            main, inputs=other
        )
        assert result["y"].boxes.tolist() == [[99, 49, 149, 74]]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_detections_from_a_pipe(load):
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_text, args=("2,1,9,9,40,50\n",), daemon=True).start()
    assert [len(r["y"]) for r in load(chain(kind="Detections")).run("pipe", cache="cache")] == [
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("corner-headings", ()),
        ("shares-of-the-picture", ("--size", "640x480")),
        ("frames-from-zero", ("--first-frame", 0)),
    ],
)
def test_reported_files_give_the_clean_files_tracks(cli, data, name, options):
    def run(name, *more):
        return cli("run", "track-detections", data / f"reported/{name}.csv", "--out", name, *more)

    if options:
        assert " ".join(map(str, options)) in run(name).stderr
    run(name, *options)
    run("clean", *options[: 2 * ("--size" in options)])
    ours, clean = (np.loadtxt(f"{folder}/tracks.txt", delimiter=",") for folder in (name, "clean"))
    assert len(clean) > 300
    assert ours == pytest.approx(clean, abs=0.011)


def test_named_classes_in_the_truth(cli, caplog):
    file("gt/labels.txt", "car\nperson\n")
    truth = file("gt/gt.txt", "1,1,9,9,20,40,1,2,1\n1,2,90,9,60,30,1,1,1\n")
    people, both = (
        file("people.txt", "1,5,9,9,20,40\n"),
        file("both.txt", "1,5,9,9,20,40\n1,6,90,9,60,30\n"),
    )
    assert [visiongraph.score(truth, result)["MOTA"] for result in (people, both, truth)] == [
        100
    ] * 3
    assert "only person is scored, and not car" in caplog.text
    assert visiongraph.score(truth, people, all_classes=True)["MOTA"] == 50
    assert json.loads(cli("eval", truth, people, "--classes", "Car", "--json").stdout)["MOTA"] == 0
    assert "Did you mean 'car'?" in cli("eval", truth, people, "--classes", "cars").stderr


def test_eval_names_the_option_for_the_side_that_counts_from_zero(cli):
    one, zero = file("one.txt", "1,1,9,9,20,40\n"), file("zero.txt", "0,1,9,9,20,40\n")
    for pair, option in (((zero, one), "--first-frame"), ((one, zero), "--result-first-frame")):
        assert f"give {option} 0" in cli("eval", *pair).stderr
        assert json.loads(cli("eval", *pair, option, 0, "--json").stdout)["MOTA"] == 100


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xml", "<annotation><object/></annotation>", "Pascal VOC"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><annotations/>', "entities"),
        (
            "a.xml",
            cvat(key(0, 1), meta="<stop_frame>19000000</stop_frame>"),
            "than the limit, 500,000",
        ),
        ("a.xml", cvat(key(0, 1).replace('"41"', '"wide"')), r"a\.xml:4: `xbr` is 'wide'"),
        ("a.json", {"shapes": [], "imagePath": "a.jpg"}, "LabelMe"),
        ("a.json", [{"data": {}, "annotations": []}], "Label Studio for images"),
        ("a.json", "[" * 100_000, "nests too deep"),
        ("a.json", '{"images": [],\n"annotations": [}', r"a\.json:2: not valid JSON"),
        (
            "a.json",
            [{"image_id": 1, "bbox": [1, 2, 3, "x"]}],
            r"\[0\]\.bbox\[3\] should be a valid number",
        ),
        (
            "a.json",
            [{"image_id": 1, "bbox": [1, 2, -3, 4]}],
            r"\[0\]: the width or height is negative",
        ),
        ("a.json", COCO | {"images": COCO["images"][1:]}, "which `images` lacks"),
        (
            "a.jsonl",
            '{"frame": 1, "tracks": []}\n{"frame": 2, "tracks": [{}]}',
            r":2: tracks\[0\].left is missing",
        ),
        ("a.txt", "0 1 Car 0 0 -1.7 296 161 455 292 2 1.8 4.4 -4.5 1.8 13.4 -2.1", "KITTI"),
        ("a.txt", "0 0.5 0.5 0.1 0.1", "Name their folder"),
        ("a.jsonl", '// mine\n{"frame": 1, "tracks": []}', "not valid JSON"),
        ("a.xml", cvat(key(0, 1), meta="</task><task>"), "several tasks"),
        (
            "a.json",
            [task() | {"predictions": task(studio((1, 1, True)))["annotations"]}],
            "without rectangles",
        ),
        ("a.xlsx", "PK", "Save it as CSV"),
        ("a.zip", "PK", "Unpack it"),
        ("y/1.txt", "0" + " .5" * 8, r"1\.txt:1: 9 fields are an outline"),
        ("y/1.txt", "0 50 50 10 10", "not in pixels"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_cause(here, name, content, words):
    with pytest.raises(InputError, match=words):
        read_detections(Path(file(name, content).parts[0]), SIZED)


def test_convert_replaces_nothing_and_leaves_nothing_after_a_mistake(cli):
    file("a.txt", "1,1,9,9,20,40\n")
    assert "exists already" in cli("convert", "a.txt", "a.txt", "--to", "csv").stderr
    assert "Did you mean 'cvat'?" in cli("convert", "a.txt", "b", "--to", "cvta").stderr
    assert "--size 640x480" in cli("convert", "a.txt", "b", "--to", "yolo").stderr
    assert "--size 640x480" in cli("run", "sort", "a.txt", "--out", "b", "--format", "coco").stderr
    assert [path.name for path in Path().iterdir()] == ["a.txt"]
    assert (
        "give --footage"
        in cli("convert", "a.txt", "b", "--to", "cvat", "--class-name", "face").stderr
    )
    assert 'label="face"' in Path("b").read_text()


def converted(source, kind, **options):
    Conversion(
        Path(source), target := Path(f"{source}.{kind}"), kind, SIZED.reading, **options
    ).run()
    return json.loads(target.read_text()) if "coco" in kind else target


def test_a_class_keeps_its_number_whichever_others_appear(cli):
    for name, others in (("all", "0 .5 .5 .1 .1\n"), ("some", "1 .5 .5 .1 .1\n"), ("one", "")):
        file(f"{name}/v_1.txt", f"{others}2 .2 .2 .1 .1\n")
        assert converted(name, "coco-results")[-1]["category_id"] == 3
        back = converted(f"{name}.coco-results", "yolo") / "labels/frame_000000.txt"
        assert back.read_text().splitlines()[-1].startswith("2 ")
    file("g.yaml", "inputs: {x: Detections}\nnodes: {}\noutputs: {y: x}")
    cli("run", "g.yaml", "one.coco-results", "--out", "out", "--format", "coco-results")
    assert json.loads(Path("out/y.coco-results.json").read_text())[0]["category_id"] == 3


@pytest.mark.parametrize(
    ("meta", "frames"),
    [
        ("<frame_filter>step=5</frame_filter>", range(0, 21, 5)),
        ("<start_frame>10</start_frame>", range(10, 21)),
    ],
)
def test_only_the_frames_of_a_cvat_job_are_scored_and_exported(here, caplog, meta, frames):
    truth = file("a.xml", cvat(key(frames[0], 10), meta=f"<stop_frame>20</stop_frame>{meta}"))
    result = file("a.txt", "".join(f"{n},1,11,21,40,50\n" for n in range(1, 31)))
    assert visiongraph.score(truth, result)["MOTA"] == 100
    assert f"labels only {len(frames)} frames" in caplog.text
    written = sorted(path.stem for path in converted(truth, "yolo").glob("labels/*"))
    assert written == [f"frame_{n:06}" for n in frames]


def test_a_cvat_track_that_lists_every_frame_gets_no_more(here):
    boxes = key(0, 10) + key(1, 10, more='keyframe="0"') + key(4, 10)
    path = file("a.xml", cvat(boxes, meta="<stop_frame>5</stop_frame>"))
    assert list(read_tracks(path)) == [0, 1, 4]


@pytest.mark.parametrize(
    "names", [("IMG_4021.jpg", "IMG_4023.jpg"), ("20240501.jpg", "20240502.jpg")]
)
def test_a_coco_data_set_keeps_its_pictures_and_their_ids(here, names):
    images = [
        {"id": 70 - n, "file_name": name, "width": 200, "height": 100}
        for n, name in enumerate(names)
    ]
    boxes = [{"image_id": id, "category_id": 3, "bbox": [id, 20, 4, 50]} for id in (70, 69)]
    crowd = {"image_id": 70, "category_id": 3, "bbox": [0, 0, 9, 9], "iscrowd": 1}
    truth = file("a.json", COCO | {"images": images, "annotations": [*boxes, crowd]})
    assert visiongraph.score(truth, file("b.json", boxes))["recall"] == 100
    again = converted(truth, "coco")
    assert [(own["id"], own["file_name"]) for own in again["images"]] == list(
        zip((70, 69), names, strict=True)
    )
    assert sorted((own["image_id"], own["iscrowd"]) for own in again["annotations"]) == [
        (69, 0),
        (70, 0),
        (70, 1),
    ]
    labels = converted(truth, "yolo", boxes_only=True)
    assert len(list(labels.glob("labels/*"))) == 2
    assert "train:" in (labels / "data.yaml").read_text()


def test_yolo_labels_with_ids_do_not_pass_for_a_training_set(here):
    text = (converted(file("a.txt", "1,1,9,9,20,40\n"), "yolo") / "data.yaml").read_text()
    assert "train:" not in text
    assert "--boxes-only" in text


@pytest.mark.parametrize(("number", "index", "option"), [(1, 0, 0), (5, 5, 1)])
def test_names_that_cvat_and_ffmpeg_count_differently_are_told_of(
    here, caplog, number, index, option
):
    file(f"y/frame_{number:06}.txt", "0 .5 .5 .1 .1\n")
    assert list(read_detections(Path("y"), SIZED)) == [index]
    assert f"give --first-frame {option}" in caplog.text


def test_a_label_studio_region_counts_once_and_turns_the_short_way(here):
    region = studio((1, 100, True), (3, 100, False))
    region["sequence"][0]["rotation"], region["sequence"][1]["rotation"] = 170, -170
    answer = {"sequence": region["sequence"], "choices": ["walks"]}
    found = listed(read_tracks(file("a.json", [task(answer, region)]), SIZED))
    assert len(found) == 3
    assert found[1] == (1, 1, "Süd", 60, -30, 100, 20)


def test_plain_boxes_beside_the_tracks_of_cvats_other_exports(here):
    rows = "1,1,9,9,20,40\n1,-1,50,9,20,40\n1,-1,90,9,20,40\n"
    assert read_tracks(file("gt.txt", rows))[0].ids.tolist() == [1, 2, 3]
    turned = COCO["annotations"][0] | {"attributes": {"track_id": 7, "rotation": 90}}
    path = file("a.json", COCO | {"annotations": [turned]})
    assert listed(read_tracks(path)) == [(0, 7, "Süd", 5, 25, 55, 65)]


def test_a_runs_folder_is_scored_with_its_classes(here):
    head = "frame,id,x,y,w,h,label\n1,1,9,9,20,40,person\n"
    truth = file("a.csv", head + "1,2,90,9,60,30,car\n")
    file("out/tracks.txt", "1,1,9,9,20,40\n")
    file("out/tracks.csv", head + "1,2,90,60,60,30,car\n")
    assert visiongraph.score(truth, "out")["recall"] == 50
    file("out/tracks.csv", head)
    assert visiongraph.score(truth, "out")["recall"] == 100


def test_frames_that_a_run_left_out_do_not_become_empty_labels(cli, sequence):
    cli("run", "motion", sequence, "--no-video", "--frames", "20:40:5", "--out", "out")
    footage = "--footage", sequence
    assert "only 4 frames" in cli("convert", "out", "a.xml", "--to", "cvat", *footage).stderr
    assert cli("convert", "a.xml", "y", "--to", "yolo", "--boxes-only", *footage).exit_code == 0
    for folder in ("labels", "images"):
        stems = sorted(path.stem for path in Path("y", folder).iterdir())
        assert stems == [f"frame_{n:06}" for n in range(20, 40, 5)]


@pytest.mark.parametrize("kind", ["coco", "csv", "cvat", "jsonl", "yolo"])
def test_a_decomposed_accent_gives_the_same_class_name(here, kind):
    paths = [file(name, text.replace("ü", "u\u0308")) for name, text in ONE_TRACK[kind].items()]
    tracks = read_tracks(Path("y") if kind == "yolo" else paths[0], SIZED)
    assert {row[2] for row in listed(tracks)} == {"Süd"}


def test_no_break_spaces_in_data_yaml_are_spaces(here):
    file("y/data.yaml", "path:\xa0x\nnames:\n\xa0 0:\xa0car\n")
    file("y/labels/1.txt", "0 0.5 0.5 0.2 0.2\n")
    assert listed(read_detections(Path("y"), SIZED))[0][2] == "car"


@pytest.mark.parametrize("minus_one", ["(1)", "1-"])
def test_a_spreadsheets_minus_one_is_no_class_name(here, minus_one):
    tracks = read_tracks(file("a.csv", "1,7,11,21,40,50,1" + f",{minus_one}" * 3))
    assert listed(tracks) == [(0, 7, "", 10, 20, 50, 70)]


def test_a_bad_name_in_coco_is_reported_at_its_key(here):
    path = file("a.json", COCO | {"categories": [{"id": 3, "name": None}]})
    with pytest.raises(InputError, match=r"categories\[0\]\.name should be"):
        read_tracks(path)
