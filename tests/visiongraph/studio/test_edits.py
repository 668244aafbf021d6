import re
from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from visiongraph import InputError
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.schema import graph_schema
from visiongraph.studio.completion import completions
from visiongraph.studio.edits import MISSING, value_at, with_value


@pytest.mark.parametrize(
    ("before", "keys", "value", "after"),
    [
        ("a:   {b: 1}  # why\n", "a.b", 2.5, "a:   {b: 2.5}  # why\n"),
        ("a: {b: 1 }\n", "a.c.d", "no", "a: {b: 1, c: {d: no} }\n"),
        ("a: {}", "a.b", "1", 'a: {b: "1"}'),
        (
            "a:\n    b: 1  # é😀\n\n# next\nc: 2",
            "a.d",
            True,
            "a:\n    b: 1  # é😀\n    d: true\n\n# next\nc: 2",
        ),
        ("a:  # none\n  # b: 1\nc: 2", "a.b", 3, "a:  # none\n  b: 3\n  # b: 1\nc: 2"),
        ("a:\nc: 2", "a", 1, "a: 1\nc: 2"),
        ("a:\n  - 1\n  - 2\nb: 1", "a", [3], "a: [3]\nb: 1"),
        ("a: |\n  text\nb: 1", "a", "x: y", 'a: "x: y"\nb: 1'),
        ("a: &p {x: 1}\nb: {c: *p}", "b.d", 2, "a: &p {x: 1}\nb: {c: *p, d: 2}"),
        ("a: &p {x: 1}\nb: *p", "b.x", 2, "a: &p {x: 2}\nb: *p"),
        ("a: &p 1\nb: *p", "a", 2, "a: &p 2\nb: *p"),
        ("a: {b: 1, c: 2}", "a.b", MISSING, "a: {c: 2}"),
        ("a: {b: 1, c: 2}", "a.c", MISSING, "a: {b: 1}"),
        ("a:\n  # kept\n  b: 1\n  c: 2\n", "a.b", MISSING, "a:\n  # kept\n  c: 2\n"),
        ("a:\n  b: 1  # kept\n  c: 2\n", "a", {"b": 1, "d": 3}, "a:\n  b: 1  # kept\n  d: 3\n"),
    ],
)
def test_only_the_value_changes(before, keys, value, after):
    assert with_value(before, keys.split("."), value) == after


@pytest.mark.parametrize(
    ("text", "keys", "value"),
    [("a: &p {x: 1}\nb: *p", "a", MISSING), ("a: &p {q: {x: 1}}\nb: {<<: *p}", "b.q.y", 1)],
)
def test_a_change_that_would_lose_something_is_refused(text, keys, value):
    with pytest.raises(InputError, match="alias"):
        with_value(text, keys.split("."), value)


SCALARS = st.none() | st.booleans() | st.integers(-9, 9) | st.floats(allow_nan=False) | st.text()


@settings(max_examples=40)
@given(st.data(), st.sampled_from(list(installed_graphs().values())), SCALARS | st.lists(SCALARS))
def test_any_value_can_be_set_on_any_node_of_any_built_in_graph(data, path, value):
    text = path.read_text()
    nodes = value_at(text, ["nodes"])
    node = data.draw(st.sampled_from(["new", *(nodes if nodes is not MISSING else ())]))
    keys = ["nodes", node, "params", data.draw(st.sampled_from(["model", "min_score", "a.b"]))]
    changed = with_value(text, keys, value)
    assert reduce(dict.get, keys, value_at(changed, [])) == value
    assert all(comment in changed for comment in re.findall(r"# .*", text))
    assert value_at(changed, ["outputs"]) == value_at(text, ["outputs"])


@pytest.mark.parametrize(
    ("before", "offered", "not_offered"),
    [
        ("", "nodes", "type"),
        ("extends: ", "motion", "nodes"),
        ("inputs: {image: ", "Image", "motion"),
        ("nodes:\n  a: {", "params", "nodes"),
        ("nodes:\n  a: {type: ", "detect.blobs", "type"),
        ("nodes:\n  a: {type: detect.blobs, params: {split: 1, ", "min_area", "space"),
        ("nodes:\n  a:\n    type: image.colour\n    params:\n      space: ", "hsv", "space"),
        ("nodes:\n  a:\n    type: detect.blobs\n    inputs:\n      ", "mask", "image"),
        ("nodes:\n  a:\n    type: detect.blobs\n", "outputs", "params.x"),
    ],
)
def test_completion_follows_the_schema(before, offered, not_offered):
    labels = [option["label"] for option in completions(graph_schema(), before, None)]
    assert offered in labels
    assert not_offered not in labels
