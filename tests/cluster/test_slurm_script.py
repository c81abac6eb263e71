"""The script in docs/operators/machines.md, on loopback, with stand-ins for Slurm's commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from pyaco.io.problems.formats.tsplib import tsplib_text
from pyaco.model.generator import random_problem
from tests.cluster.conftest import free_address

STAND_INS = {
    "srun": 'shift; exec "$@"',
    "hostname": "echo 127.0.0.1",
    "openssl": "echo a-secret-for-this-test-only",
    "pyaco": f'exec "{sys.executable}" -m pyaco "$@"',
}


@pytest.mark.parametrize(("has_instance", "status"), [(True, 0), (False, 2)])
def test_the_job_ends_with_the_controllers_status(tmp_path, has_instance, status):
    page = (Path(__file__).parents[2] / "docs/operators/machines.md").read_text("utf-8")
    [script] = re.findall(r"```sh\n(#!/bin/bash\n#SBATCH.*?)```", page, re.DOTALL)
    script = script.replace("0.0.0.0", "127.0.0.1")
    for name, code in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{code}\n")
        (tmp_path / name).chmod(0o755)
    if has_instance:
        (tmp_path / "rd400.tsp").write_text(tsplib_text(random_problem(5)))
    while not 20_000 <= (port := int(free_address().rpartition(":")[2])) < 30_000:
        pass
    variables = {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "SLURM_JOB_ID": str(port),
        "SLURM_NTASKS": "1",
        "SLURM_CPUS_PER_TASK": "1",
    }
    job = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=os.environ | variables, timeout=50, check=False
    )
    assert (job.returncode, (tmp_path / "run.json").exists()) == (status, has_instance)
