"""Small files that stand for a huge graph, and the ways to write a file's version."""

from pathlib import Path

import pytest

from visiongraph import InputError
from visiongraph.graph.loading import build_graph


def nested(files, value, default="1", uses=1):
    """Files that each hand `value` to the next as its parameter `p`."""
    for number in range(files + 1):
        inner = f"{{type: ./{number + 1}.yaml, inputs: {{x: x}}, params: {{p: {value}}}}}"
        nodes = ", ".join(f"n{use}: {inner}" for use in range(uses if number < files else 0))
        Path(f"{number}.yaml").write_text(
            f"inputs: {{x: int}}\nparams: {{p: {default}}}\noutputs: {{y: x}}\nnodes: {{{nodes}}}"
        )
    return "0.yaml"


def test_a_parameter_may_grow_on_its_way_in(here):
    graph = build_graph(nested(2, "[$p, $p]"), to_run=False)
    assert graph.subgraphs["n0/n0"].params == {"p": [[1, 1], [1, 1]]}


@pytest.mark.parametrize(
    ("arguments", "limit"),
    [
        ((25, "[$p, $p, $p, $p]"), "over 500,000 values"),
        ((6, "[$p, $p, $p, $p]", "a" * 50_000), "over 500,000 values"),
        ((12, "1", "a" * 30_000, 2), "over 500,000 values"),
        ((29, "[" * 40 + "$p" + "]" * 40), "nested over 50 deep"),
    ],
    ids=["values", "long text", "a file that is used often", "depth"],
)
def test_a_graph_that_multiplies_its_values_is_refused(here, arguments, limit):
    with pytest.raises(InputError, match=limit):
        build_graph(nested(*arguments))


def with_version(written):
    Path("g.yaml").write_text(f"version: {written}\nextends: sort")
    return build_graph("g.yaml")


@pytest.mark.parametrize("written", ['"3"', "'1'", '"2.0"', ""])
def test_a_version_may_be_quoted(here, written):
    assert with_version(written).nodes.keys() == build_graph("sort").nodes.keys()


@pytest.mark.parametrize("written", ["true", "0.2.0", "0", "[2]", "1.5"])
def test_what_is_no_version_is_not_blamed_on_an_old_release(here, written):
    with pytest.raises(InputError, match="must be a whole number from 1 to 3"):
        with_version(written)


def test_a_later_version_asks_for_an_upgrade(here):
    with pytest.raises(InputError, match=r"version 4 is unknown.*Upgrade"):
        with_version('"4"')
