import math
import os
import subprocess
import sys

import pytest

from pyaco.system import cgroups, cores
from pyaco.system.cgroups import cgroup_memory_limit, cpu_quota
from pyaco.system.cores import usable_cores

VERSION_2 = "30 23 0:26 / {}/unified rw shared:4 - cgroup2 cgroup2 rw"
VERSION_1 = (
    "33 32 0:30 {root} {}/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "34 32 0:31 {root} {}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "36 32 0:33 {root} {}/memory rw - cgroup cgroup rw,memory"
)
NO_LIMIT = "9223372036854771712"


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    def lay_out(membership, mounts, files, root="/"):
        place = str(tmp_path / "c groups").replace(" ", "\\040")
        mounts = mounts.replace("{root}", root).replace("{}", place)
        (tmp_path / "mountinfo").write_text(f"22 1 8:1 / / rw - ext4 /dev/sda1 rw\n{mounts}\n")
        (tmp_path / "cgroup").write_text(membership + "\n")
        for name, text in files.items():
            (tmp_path / "c groups" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "c groups" / name).write_text(text + "\n")

    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    return lay_out


def quota(folder, microseconds):
    return {f"{folder}/cpu.cfs_quota_us": microseconds, f"{folder}/cpu.cfs_period_us": "100"}


def test_no_control_groups(lay_out):
    assert (cpu_quota(), cgroup_memory_limit()) == (math.inf, math.inf)


def test_version_2_without_limits(lay_out):
    lay_out("0::/", VERSION_2, {"unified/cpu.max": "max 100000", "unified/memory.max": "max"})
    assert (cpu_quota(), cgroup_memory_limit()) == (math.inf, math.inf)


def test_version_2_in_a_container(lay_out):
    lay_out("0::/", VERSION_2, {"unified/cpu.max": "40000 100000", "unified/memory.max": "900"})
    assert (cpu_quota(), cgroup_memory_limit(), cgroup_memory_limit(50)) == (
        0.4,
        900,
        950,
    )


def test_version_2_under_slurm(lay_out):
    files = {
        "job/step/task/memory.max": "max",
        "job/step/cpu.max": "800 100",
        "job/step/memory.swap.max": "30",
        "job/cpu.max": "250 100",
        "job/memory.max": "2000",
        "other/memory.max": "1",
    }
    lay_out("0::/job/step/task", VERSION_2, {f"unified/{k}": v for k, v in files.items()})
    assert cpu_quota() == 2.5
    assert [cgroup_memory_limit(swap) for swap in (0, 10, 500)] == [2000, 2010, 2030]


@pytest.mark.parametrize("root", ["/", "/docker/abc"])
def test_version_1_nested_on_a_host_and_in_a_container(lay_out, root):
    group = f"{root.rstrip('/')}/job/step"
    files = {
        "memory/memory.limit_in_bytes": NO_LIMIT,
        "memory/job/memory.limit_in_bytes": "2000",
        "memory/job/memory.memsw.limit_in_bytes": "2100",
        "memory/job/step/memory.limit_in_bytes": NO_LIMIT,
        **quota("cpu,cpuacct", "-1"),
        **quota("cpu,cpuacct/job", "200"),
        **quota("cpuset/job", "1"),
    }
    membership = f"4:memory:{group}\n3:cpuset:/\n2:cpu,cpuacct:{group}\n0::/"
    lay_out(membership, f"{VERSION_1}\n{VERSION_2}", files, root)
    assert cpu_quota() == 2
    assert [cgroup_memory_limit(swap) for swap in (0, 10, 500)] == [2000, 2010, 2100]


def test_a_group_outside_the_mount_is_not_guessed(lay_out):
    lay_out("0::/../elsewhere", VERSION_2, {"unified/memory.max": "900"})
    assert cgroup_memory_limit() == math.inf


def test_part_of_a_core_still_gets_a_thread(monkeypatch):
    monkeypatch.setattr(cores, "cpu_quota", lambda: 0.4)
    assert usable_cores() == 1


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no CPU affinity here")
def test_affinity_counts():
    code = (
        "import os; from pyaco.system.cores import usable_cores; "
        "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); print(usable_cores())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"
