import json

import pytest

from benchmarks.accuracy.gate import (
    CASES,
    PAPER_VARIANTS,
    SCORES_FILE,
    TOLERANCE,
    graph_of,
    measure,
    shortfalls,
)
from tests.support import before_release
from visiongraph.graph.catalog import installed_graphs

COMMITTED = json.loads(SCORES_FILE.read_text())


def test_every_built_in_graph_is_in_the_table():
    assert set(map(graph_of, CASES)) == {name for name in installed_graphs() if "/" not in name}
    assert list(COMMITTED) == CASES


@pytest.mark.parametrize(
    "case", [before_release(case) if graph_of(case) in PAPER_VARIANTS else case for case in CASES]
)
def test_accuracy_is_as_committed_and_above_its_floor(data, case):
    # `make scores` measures with one worker, so this also compares four workers with one.
    scores = measure(case, workers=4)
    assert shortfalls(case, scores) == []
    # A gain fails too, or the table would go on to hide a loss of the same size.
    assert scores == pytest.approx(COMMITTED[case], abs=TOLERANCE), "if meant, run `make scores`"
