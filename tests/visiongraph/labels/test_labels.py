import csv
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import chain
from visiongraph import InputError
from visiongraph.labels import read_detections, read_tracks

CLEAN = "3,7,11,21,30.5,40,0.5,-1,-1,-1\n1,7,1,1,5,6,1,-1,-1,-1\n3,2,-4,2,5,6,0.25,-1,-1,-1\n"
HEADER = "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"


def file_with(text, encoding="utf-8", name="labels.txt"):
    Path(name).write_bytes(text.encode(encoding))
    return Path(name)


def test_rows_may_be_unsorted_and_frames_empty(here):
    tracks = read_tracks(file_with(CLEAN))
    assert list(tracks) == [0, 2]
    assert tracks[2].ids.tolist() == [7, 2]
    assert tracks[2].boxes[0].tolist() == [10, 20, 40.5, 60]
    assert tracks[2].confidence.tolist() == [0.5, 0.25]


@pytest.mark.parametrize("read", [read_tracks, read_detections])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace("\n", "\n\n  \n,,,\n"), "utf-8"),
        (CLEAN.replace(",", " ,  "), "utf-8"),
        (CLEAN.replace(",", "  "), "utf-8"),
        (CLEAN.replace(",", "\t"), "utf-8"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace(",-1,-1,-1", ""), "utf-8"),
        (CLEAN.replace(",7,", ',"7.0",'), "utf-8"),
        (HEADER + CLEAN, "utf-8-sig"),
        ((HEADER + CLEAN).replace(",", ";"), "utf-8"),
        (HEADER + CLEAN.replace(",", " "), "utf-8"),
        ("Frame,Track,X,Y,W,H,Certainty,a,b,c\n" + CLEAN, "utf-8"),
        ("Bild,Nr,links,oben,Breite,Höhe,Güte\n" + CLEAN, "cp1252"),
        ("Our detections\n\n" + HEADER + CLEAN, "utf-8"),
        (CLEAN.replace(",", ",\t"), "utf-8"),
        (CLEAN.replace(",", "\t").replace("\t7", "\t\t7", 1), "utf-8"),
        ("".join(f"\t{line}\n" for line in CLEAN.replace(",", "\t").splitlines()), "utf-8"),
        (
            "frame,id,x1,y1,x2,y2,conf,x,y,z\n3,7,11,21,41.5,61,.5,-1,-1,-1\n"
            "1,7,1,1,6,7,1,-1,-1,-1\n3,2,-4,2,1,8,.25,-1,-1,-1",
            "utf-8",
        ),
        (
            "\tframe_idx\tid\tcx\tcy\tw\th\tprob\n0\t3\t7\t26.25\t41\t30.5\t40\t.5\n"
            "1\t1\t7\t3.5\t4\t5\t6\t1\n2\t3\t2\t-1.5\t5\t5\t6\t.25",
            "utf-8",
        ),
        ("# exported today\n" + CLEAN, "utf-8"),
        (
            "score,x1,y1,x2,y2,id,frame\n.5,11,21,41.5,61,7,3\n1,1,1,6,7,7,1\n.25,-4,2,1,8,2,3",
            "utf-8",
        ),
    ],
)
def test_other_spellings_give_the_same_tables(here, read, text, encoding):
    assert read(file_with(text, encoding, "other.txt")) == read(file_with(CLEAN))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("4,1,nan,1,5,5,1", "the left is NaN"),
        ("4,1,1,1,5,inf,1", "the height is 'inf'"),
        ("4,1,1,1,5,5,high", "the score is 'high'"),
        ("4,1,1,1,-5,5,1", "width or height is negative"),
        ("#DIV/0!,1,1,1,5,5,1", "the frame number is '#DIV/0!'"),
        ("4,1,1,1,5", "too short"),
        ("3,2,1,1,5,5,1", "id 2 is in frame 3 twice, also on line 3"),
        ("0,1,1,1,5,5,1", "frames count from 1"),
        ("1.5,1,1,1,5,5,1", "not a whole number"),
        ("1e12,1,1,1,5,5,1", "over the limit"),
        (f"4,{2**63},1,1,5,5,1", "64-bit"),
    ],
)
def test_a_bad_row_is_named_with_its_line(here, row, cause):
    with pytest.raises(InputError, match=f"^labels.txt:5: .*{cause}"):
        read_tracks(file_with(f"{CLEAN}\n{row}\n"))


@given(st.lists(st.text('0123456789,;. -e"naxframe', max_size=30), max_size=4))
def test_any_text_is_read_or_refused_with_a_line(here, lines):
    for read in (read_tracks, read_detections):
        try:
            outcome = read(file_with("\n".join(lines)))
        except InputError as error:
            outcome = str(error)
        assert isinstance(outcome, dict) or outcome.split(":")[1].isdigit()


def test_a_file_of_words_is_not_an_empty_result(here):
    with pytest.raises(InputError, match=r"labels\.txt:2: this is not a row"):
        read_detections(file_with("Some plain words in a row.\nAnd more of them here."))


def test_a_header_in_another_order_must_be_understood(here):
    with pytest.raises(InputError, match=r"labels\.txt:1: .* nor a header"):
        read_detections(file_with("picture,x1,y1,x2,y2,score\n1,100,50,140,150,0.9"))


@pytest.mark.parametrize(("tail", "cause"), [("", "too short"), (",nan,1", "the class is NaN")])
def test_one_bad_row_does_not_erase_the_classes(here, tail, cause):
    with pytest.raises(InputError, match=f"labels.txt:3: .*{cause}"):
        read_tracks(file_with(f"1,1,1,1,5,5,1,1,1\n1,2,1,1,5,5,0,7,1\n2,1,1,1,5,5,1{tail}"))


def test_further_named_columns_stay_with_their_detections(here):
    text = "frame,left,top,w,h,score,class,colour,age,e0,e1\n1,1,1,5,5,.9,dog,red,3,1,2\n"
    text += "1,1,1,5,5,.9,cat,,4,3,4"
    found = read_detections(file_with(text))[0]
    assert found.classes.tolist() == [1, 0]
    assert {name: column.tolist() for name, column in found.extras.items()} == {
        "label": ["dog", "cat"],
        "colour": ["red", ""],
        "age": [3, 4],
        "embedding": [[1, 2], [3, 4]],
    }


def test_large_ids_stay_distinct_and_a_detections_id_is_ignored(here):
    big = 2**62
    assert read_tracks(file_with(f"1,{big},1,1,5,5\n1,{big + 1},1,1,5,5"))[0].ids.tolist() == [
        big,
        big + 1,
    ]
    assert len(read_detections(file_with("1,4,1,1,5,5\n1,4,9,9,5,5"))[0]) == 2


def test_boxes_without_area_are_skipped_and_counted(here, caplog):
    assert read_tracks(file_with(CLEAN + "5,1,1,1,0,5,1\n5,2,1,1,5,0,1")).keys() == {0, 2}
    assert "skipped 2 boxes without area, the first on line 4" in caplog.text


@pytest.mark.parametrize(
    ("tail", "expected"),
    [("3,0.5", 3), ("3,-1,-1", 3), ("-1,-1,-1", -1), ("3,12,0", -1), ("2.5,1,-1", -1)],
)
def test_the_eighth_field_is_a_class_unless_it_is_a_position(here, tail, expected):
    assert read_tracks(file_with(f"1,1,1,1,5,5,1,{tail}"))[0].classes.tolist() == [expected]


def test_fields_after_the_tenth_are_an_embedding_and_no_scores_count_as_sure(here):
    [found] = read_detections(file_with("1,-1,1,1,5,5,-1,-1,-1,-1,0.5,2")).values()
    assert (found["embedding"].tolist(), found.scores.tolist()) == ([[0.5, 2]], [1])


def test_caviar_xml_leaves_groups_out_and_names_a_bad_line(here):
    box = '<box xc="10" yc="20" w="4" h="8"/>'
    lists = f'<objectlist><object id="0">{box}</object></objectlist>\n'
    lists += f'<grouplist><group id="5">{box}</group></grouplist>'
    text = f'<dataset>\n<frame number="2">{lists}</frame></dataset>'
    tracks = read_tracks(file_with(text, "utf-16"))
    assert (list(tracks), tracks[2].ids.tolist(), tracks[2].boxes.tolist()) == (
        [2],
        [1],
        [[8, 16, 12, 24]],
    )
    declared = '<?xml version="1.0" encoding="shift_jis"?><!-- 人、 -->' + text
    assert read_tracks(file_with(declared, "shift_jis")) == tracks
    for damaged in (text.replace('"10"', '"ten"'), text.replace("</object>", "")):
        with pytest.raises(InputError, match=r"labels\.txt:2: "):
            read_tracks(file_with(damaged))


@pytest.mark.parametrize(
    "original",
    [
        "people/CAVIAR-OneLeaveShop1cor/cols1gt.xml",
        "faces/David/groundtruth_rect.txt",
        "faces/Girl/groundtruth_rect.txt",
    ],
)
def test_original_labels_equal_their_motchallenge_copies(data, original):
    path = data / original
    assert read_tracks(path) == read_tracks(path.parent / "gt/gt.txt")


@pytest.mark.parametrize("info", ["s/seqinfo.ini", "s/det/seqinfo.ini"])
@pytest.mark.parametrize("source", ["s", "s/det/det.txt"])
def test_a_detections_file_takes_rate_and_length_from_its_sequence(load, info, source):
    Path("s/det").mkdir(parents=True)
    file_with(CLEAN, name="s/det/det.txt")
    Path(info).write_text("[Sequence]\nframeRate=4\nseqLength=5")
    results = list(load(chain(kind="Detections")).run(source))
    assert [len(result["y"]) for result in results] == [1, 0, 2, 0, 0]
    assert results[-1].frame.time == 1


def test_no_detections_give_an_empty_result(cli):
    result = cli("run", "track-detections", file_with(""), "--out", "out", "--format", "csv")
    assert Path("out/tracks.csv").read_text().startswith("frame,time,id,")
    assert (result.exit_code, Path("out/tracks.txt").read_text()) == (0, "")
    assert "warning" not in result.stderr
    assert "No tracks: the input is empty." in result.stdout
    assert json.loads(Path("out/run.json").read_text())["complete"]


NAMING = """
from visiongraph import Tracks, as_node
@as_node
def name(tracks: Tracks) -> Tracks:
    return tracks.with_columns(note='=1+1, "x"')
"""


def test_csv_and_json_lines_hold_the_same_tracks_with_times(cli):
    file_with("".join(f"{frame},-1,{frame},1,20,50,0.95\n" for frame in range(2, 5)))
    Path("name.py").write_text(NAMING)
    Path("g.yaml").write_text(
        "extends: track-detections\nimports: [./name.py]\noutputs: {tracks: name}\n"
        "nodes: {name: {type: name, inputs: {tracks: manage}}}"
    )
    cli(
        "run",
        "g.yaml",
        "labels.txt",
        "--out",
        ".",
        "--fps",
        10,
        "--format",
        "csv",
        "--format",
        "jsonl",
    )
    assert read_tracks(Path("tracks.csv")) == read_tracks(Path("tracks.txt"))
    table = list(csv.DictReader(Path("tracks.csv").read_text().splitlines()))
    assert ",".join(table[0]) == "frame,time,id,left,top,width,height,confidence,class,seen,note"
    assert (table[-1]["time"], table[-1]["note"]) == ("0.3", '\'=1+1, "x"')
    lines = [json.loads(line) for line in Path("tracks.jsonl").read_text().splitlines()]
    assert lines[0] == {"frame": 1, "time": 0, "tracks": []}
    assert lines[-1]["tracks"][0]["left"] == np.loadtxt("tracks.txt", delimiter=",")[-1, 2]


def test_an_otb_row_of_empty_fields_is_not_passed_over_in_silence(here, caplog):
    (here / "rect.txt").write_text("1,1,5,5\n,,,\n2,2,5,5\n")
    assert list(read_tracks(here / "rect.txt")) == [0, 1]
    assert "a row of empty fields" in caplog.text


def test_a_row_of_units_does_not_take_the_headers_place(here):
    (here / "t.csv").write_text(
        "frame,time,id,left,top,width,height\nno,s,no,px,px,px,px\n1,0,7,1,1,5,5\n"
    )
    assert read_tracks(here / "t.csv")[0].ids.tolist() == [7]
