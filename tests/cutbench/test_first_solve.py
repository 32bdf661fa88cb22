"""A short list is solved with only the code that it needs."""

import psutil
import pytest

import cutbench
from tests.support import ROOT

pytestmark = pytest.mark.processes


def test_a_short_list_compiles_no_search_that_it_does_not_need(shell):
    shell.env["NUMBA_CACHE_DIR"] = str(cache := shell.folder / "cache")
    done = shell("solve", ROOT / "examples/order.csv", "--stock", 6000, "--kerf", 3, "--keep-plan")
    assert "26 bars, proved least" in done.stdout
    assert {path.name.partition(".")[0] for path in cache.rglob("*.nbi")} == {"fullest_bar"}


def test_many_short_lists_leave_no_file_open():
    counts = []
    for demand in range(1, 40):
        assert cutbench.solve({700: demand, 450: 3}, stock=6000, keep_plan=True).status == "optimal"
        counts.append(psutil.Process().num_fds())
    assert counts[-1] < counts[0] + 10
