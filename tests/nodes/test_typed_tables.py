"""Tables as people type them, with titles, comments and totals."""

import numpy as np
import pytest

import visiongraph
from visiongraph import InputError, NodeError
from visiongraph_nodes.learn.label_table import picture_rows


def given(path, text):
    path.write_text(text)
    node = {"type": "detect.given", "params": {"boxes": str(path)}}
    graph = {"inputs": {"image": "Image"}, "nodes": {"n": node}, "outputs": {"boxes": "n"}}
    [result] = visiongraph.load(graph).run([np.zeros((99, 99, 3), np.uint8)])
    return result["boxes"].boxes.tolist()


@pytest.mark.parametrize(
    "top", ["", "Walk 2\n\n", "# 1 2 3 4\n", "Boxes of 2024,,,\n,,,\nx,y,w,h\n", "sep=,\n"]
)
def test_the_first_box_is_found_below_titles(tmp_path, top):
    assert given(tmp_path / "b.txt", f"{top}11,21,30,40\n1,1,9,9\n") == [[10, 20, 40, 60]]


@pytest.mark.parametrize(
    "top", ["x1,y1,x2,y2", "y,x,h,w", "cx,cy,w,h", "11,oops,30,40", "#N/A,2,9,9", "nan,nan,nan,nan"]
)
def test_a_bad_first_box_or_another_order_is_refused(tmp_path, top):
    with pytest.raises((InputError, NodeError), match=r"line 1 of|finite"):
        given(tmp_path / "b.txt", f"{top}\n11,21,30,40\n")


@pytest.mark.parametrize("last", ["Total,,30", "Grand Total:,,30", ",SUM,n/a"])
def test_a_row_of_totals_is_no_picture(tmp_path, last):
    table, files = tmp_path / "labels.csv", [tmp_path / "total.png"]
    table.write_text(f"file,view,yaw\ntotal.png,,30\n{last}\n")
    assert list(picture_rows(table, files, ["yaw"], [""])) == files
    with pytest.raises(InputError, match=r"no picture 'total\.png'"):
        picture_rows(table, [], ["yaw"], [""])
