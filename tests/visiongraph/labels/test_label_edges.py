"""Tables with awkward cells, boxes at the picture's edge, and small files that stand for much."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from visiongraph import InputError
from visiongraph.labels import Context, read_detections, read_tracks
from visiongraph.labels.convert import Conversion
from visiongraph.media.reading import Reading

SIZED = Reading(size=(200, 100))


def file(text, name="a.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return Path(name)


def converted(source, kind, reading=SIZED, **options):
    Conversion(source, Path(kind), kind, reading, **options).run()
    return Path(kind)


@pytest.mark.parametrize("read", [read_tracks, read_detections])
@pytest.mark.parametrize(
    "header", ["frame,id,x,y,w,h,conf,class\n", "frame,id,x,y,w,h,conf,label\n", ""]
)
def test_a_number_among_class_names_is_a_name(here, read, header):
    rows = (f"1,{id},9,9,20,40,1,{name}\n" for id, name in enumerate(["50", "stop", "-1"]))
    [table] = read(file(header + "".join(rows))).values()
    assert (table["label"].tolist(), table.classes.tolist()) == (["50", "stop", ""], [0, 1, -1])


def test_a_listed_name_stays_one_where_only_numbers_appear(here):
    file("names: [stop, 50]", "y/data.yaml")
    file("1 .5 .5 .1 .1", "y/1.txt")
    assert read_detections(Path("y"), Context(SIZED))[0]["label"].tolist() == ["50"]
    categories = [{"id": 1, "name": "stop"}, {"id": 2, "name": 50}]
    box = {"image_id": 1, "bbox": [1, 1, 5, 5], "category_id": 2}
    coco = {"images": [{"id": 1}], "categories": categories, "annotations": [box]}
    assert read_detections(file(json.dumps(coco), "a.json"))[0]["label"].tolist() == ["50"]


def test_a_label_column_of_numbers_holds_classes_and_a_broken_one_is_refused(here):
    assert read_tracks(file("frame,id,x,y,w,h,label\n1,1,9,9,5,5,3"))[0].classes.tolist() == [3]
    with pytest.raises(InputError, match=r"a\.csv:3: the class is '#N/A'"):
        read_tracks(file("frame,id,x,y,w,h,class\n1,1,9,9,5,5,3\n2,1,9,9,5,5,#N/A"))


def test_invisible_characters_make_no_further_class(here):
    rows = (f"1,9,9,5,5,a{gap}b{end}\n" for gap, end in ((" ", ""), ("\xa0", ""), (" ", "\0")))
    assert (
        read_detections(file("frame,x,y,w,h,label\n" + "".join(rows)))[0].classes.tolist()
        == [0] * 3
    )


@pytest.mark.parametrize("separator", ",;\t")
@settings(max_examples=60)
@given(st.lists(st.text('ab,;|\t\n" #', max_size=8).map("a{}b".format), min_size=1, max_size=3))
def test_any_cell_that_the_csv_module_writes_is_read(here, separator, notes):
    with Path("a.csv").open("w", newline="") as stream:
        rows = [[1, 11, 21, 30, 40, note, 0.5] for note in notes]
        header = ["frame", "left", "top", "width", "height", "note", "score"]
        csv.writer(stream, delimiter=separator).writerows([header, *rows])
    [found] = read_detections(Path("a.csv")).values()
    assert found["note"].tolist() == notes
    assert found.boxes.tolist() == [[10, 20, 40, 60]] * len(notes)
    assert found.scores.tolist() == [0.5] * len(notes)


def test_lines_are_counted_through_a_quoted_line_break(here):
    text = 'frame,id,x,y,w,h,note\n# a 5" lens\n1,1,9,9,5,5,"two\n\nlines"\n2,1,9,9,5,5,7" tall\n'
    assert list(read_tracks(file(text))) == [0, 1]
    with pytest.raises(InputError, match=r"a\.csv:7: the left is 'x'"):
        read_tracks(file(text + "3,1,x,9,5,5,\n"))


def test_a_decimal_comma_is_one_only_in_a_number(here):
    [found] = read_detections(file("frame;x;y;w;h;label\n1;1,5;1;5;5;van 3,5 t")).values()
    assert (found.boxes[0, 0], found["label"][0]) == (0.5, "van 3,5 t")
    assert read_detections(file("1 1 1,5 1 5 5"))[0].boxes[0, 0] == 0.5


@pytest.mark.parametrize("name", ["a.json", "a.xml"])
def test_an_empty_export_is_not_a_file_without_boxes(here, name):
    with pytest.raises(InputError, match="is empty"):
        read_tracks(file("", name))


# Over the left and the top, over the right and the bottom, all around, outside, and too thin.
AT_THE_EDGE = "1,1,-59,-9,80,30\n1,2,181,91,90,50\n1,3,-9,-9,400,400\n1,4,300,9,9,9\n1,5,9,9,.001,9"


def test_labels_for_training_lie_inside_the_picture(here):
    source = file(AT_THE_EDGE)
    labels = np.loadtxt(converted(source, "yolo") / "labels/frame_000000.txt")
    assert labels[:, 1:].tolist() == [
        [0.05, 0.1, 0.1, 0.2, 1],
        [0.95, 0.95, 0.1, 0.1, 2],
        [0.5, 0.5, 1, 1, 3],
    ]
    boxes = json.loads(converted(source, "coco", boxes_only=True).read_text())["annotations"]
    assert [box["bbox"] for box in boxes] == [[0, 0, 20, 20], [180, 90, 20, 10], [0, 0, 200, 100]]


def test_no_picture_of_mot17_is_lost_to_a_label_outside_it(here, data):
    folder = converted(data / "people/MOT17-09", "yolo", Reading(), boxes_only=True)
    labels = np.vstack([np.loadtxt(path, ndmin=2) for path in folder.glob("labels/*")])[:, 1:]
    assert len(labels) == 5325
    assert ((labels > 0) & (labels <= 1)).all()


def test_a_picture_without_a_size_among_others_asks_for_one(here):
    images = [{"id": n, "width": 90 * (n - 1), "height": 50} for n in (1, 2, 3)]
    source = file(json.dumps({"images": images, "annotations": []}), "a.json")
    with pytest.raises(InputError, match="--size"):
        converted(source, "yolo", Reading())


LATE = "1,1,9,9,20,40\n2,1,9,9,20,40\n19999999,1,9,9,20,40\n"


@pytest.mark.parametrize("kind", ["mot", "csv", "cvat", "coco-results"])
def test_a_late_frame_costs_nothing_where_empty_frames_are_left_out(here, kind):
    assert list(read_tracks(converted(file(LATE), kind))) == [0, 1, 19_999_998]


@pytest.mark.parametrize("kind", ["jsonl", "yolo", "coco"])
def test_the_formats_that_list_every_frame_have_a_limit(here, kind):
    with pytest.raises(InputError, match=r"19,999,996 frames without a box.*limit is 500,000"):
        converted(file(LATE), kind)
    assert not Path(kind).exists()


@pytest.mark.parametrize(
    ("last", "limit"), [(4_900_000, "boxes .* 500,000"), (400_000, "frames .* 100,000")]
)
def test_key_frames_that_are_far_apart_are_refused(here, last, limit):
    keys = "".join(f'<box frame="{n}" xtl="1" ytl="1" xbr="9" ybr="9"/>' for n in (0, last))
    with pytest.raises(InputError, match=limit):
        read_tracks(file(f'<annotations><track id="0">{keys}</track></annotations>', "a.xml"))
