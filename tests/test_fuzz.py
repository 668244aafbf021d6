import os
import subprocess
import sys
from itertools import islice

import pytest

from benchmarks.robustness.fuzz import rounds

from .support import ROOT


@pytest.mark.parametrize(
    "parser", ["graphs", "labels", "label_formats", "recordings", "run_records"]
)
def test_a_damaged_file_is_read_or_refused(parser):
    assert set(islice(rounds(parser), 400)) == {"read", "refused"}


def test_a_damaged_cache_entry_changes_nothing():
    assert set(islice(rounds("cache_entries"), 15)) == {"read"}


@pytest.mark.parametrize("parser", ["cascades", "models"])
def test_a_damaged_cascade_or_model_is_used_or_refused(parser):
    assert set(islice(rounds(parser), 80)) == {"read", "refused"}


# It compiles the kernels a second time, with bounds checks.
@pytest.mark.release
def test_no_damaged_cascade_or_model_leads_a_kernel_out_of_bounds():
    script = """
import numpy, pytest
from itertools import islice
from benchmarks.robustness.fuzz import rounds
from tests.nodes.maths.test_simd import every_operation

with pytest.raises(IndexError):
    every_operation(numpy.zeros(34, "i4"), numpy.zeros(99, "f4"))
for parser in ("cascades", "models"):
    assert set(islice(rounds(parser), 80)) == {"read", "refused"}
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], env=checked, cwd=ROOT, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()[-2000:]
