import os
import subprocess
import sys

import pytest

from pyaco.search import cores
from pyaco.search.cores import _quotas


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/", {"cpu.max": "40000 100000"}, [0.4]),
        ("0::/a/b", {"a/b/cpu.max": "800 100", "a/cpu.max": "250 100"}, [8, 2.5]),
        (
            "3:memory:/x\n2:cpu,cpuacct:/not/mounted",
            {"cpu/cpu.cfs_quota_us": "200\n", "cpu/cpu.cfs_period_us": "100\n"},
            [2],
        ),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_quotas(tmp_path, membership, files, quotas):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(_quotas(tmp_path / "membership", tmp_path)) == quotas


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
