import os
import subprocess
import sys

import pytest

from pyaco.search import cores


def test_part_of_a_core_still_gets_a_thread(monkeypatch):
    monkeypatch.setattr(cores, "cpu_quota", lambda: 0.4)
    assert cores.usable_cores() == 1


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no CPU affinity here")
def test_affinity_counts():
    code = (
        "import os; from pyaco.search.cores import usable_cores; "
        "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); print(usable_cores())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"
