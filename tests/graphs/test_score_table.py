import json

import pytest

from benchmarks.accuracy.gate import CASES, SCORES_FILE, TOLERANCE, measure, shortfalls
from visiongraph.graph.catalog import installed_graphs

COMMITTED = json.loads(SCORES_FILE.read_text())


def test_every_built_in_graph_is_in_the_table():
    assert {name.split(" on ")[0] for name in CASES} == {
        n for n in installed_graphs() if "/" not in n
    }
    assert list(COMMITTED) == CASES


@pytest.mark.parametrize("case", CASES)
def test_accuracy_is_as_committed(data, case):
    # A gain fails too, or the table would go on to hide a loss of the same size.
    assert measure(case) == pytest.approx(COMMITTED[case], abs=TOLERANCE), (
        "if meant, run `make scores`"
    )


@pytest.mark.parametrize("case", CASES)
def test_every_graph_is_of_use_and_one_that_tracks_nothing_would_fail(case):
    assert shortfalls(case, COMMITTED[case]) == []
    assert shortfalls(case, dict.fromkeys(COMMITTED[case], 0))
