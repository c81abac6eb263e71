"""compose.yaml and the Dockerfile, on the base images that the environment names."""

import json
import os
import secrets
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.cluster.hosts.commands import PYACO, substance

ROOT = Path(__file__).resolve().parents[3]
OPTIONS = "--seed 7 --environments 4"


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def works(*command):
    found = shutil.which(command[0])
    return found and not subprocess.run(command, capture_output=True, check=False).returncode


@pytest.fixture
def program():
    found = ["docker", "compose"] if works("docker", "compose", "version") else ["docker-compose"]
    if not works(*found, "version"):
        pytest.skip("needs Docker Compose")
    return found


@pytest.fixture
def compose(program, tmp_path):
    if not (os.environ.get("RUST_IMAGE") and os.environ.get("PYTHON_IMAGE")):
        pytest.skip("builds an image; RUST_IMAGE and PYTHON_IMAGE must name its bases")
    if not works("docker", "info"):
        pytest.skip("needs a running Docker")
    for image in (os.environ["RUST_IMAGE"], os.environ["PYTHON_IMAGE"]):
        if not works("docker", "image", "inspect", image):
            pytest.skip(f"the base {image} is absent; pull it, or run make_bases.sh")
    program += ["--project-name", f"pyaco-test-{secrets.token_hex(4)}"]
    variables = {
        "WORKERS": "3",
        "MU": "8",
        "TOPOLOGY": "cube",
        "INSTANCE": "random:100",
        "ARGS": OPTIONS,
        "RESULTS": str(tmp_path / "results"),
        "RUN_AS": f"{os.getuid() or 1000}:{os.getgid() or 1000}",
    }

    def compose(*arguments):
        return call(*program, *arguments, cwd=ROOT, env=os.environ | variables)

    yield compose
    compose("down", "--volumes", "--rmi", "local")


def test_a_bare_name_in_inputs_is_a_folder_and_not_a_volume(program):
    resolved = call(*program, "config", cwd=ROOT, env=os.environ | {"INPUTS": "examples"})
    volumes = yaml.safe_load(resolved)["services"]["controller"]["volumes"]
    [mount] = [each for each in volumes if "/inputs" in str(each)]
    assert (mount["type"], mount["read_only"]) == ("bind", True)
    assert ROOT / mount["source"] == ROOT / "examples"


@pytest.mark.timeout(1800)
def test_up_leaves_the_result_of_run_and_ends(compose, tmp_path):
    compose("build")
    output = compose("up")
    saved = tmp_path / "results" / "run.json"
    assert saved.exists(), output
    same = f"run random:100 --mu 8 --topology cube {OPTIONS}".split()
    call(*PYACO, *same, "--out", tmp_path / "run.json")
    assert substance(json.loads(saved.read_text())) == substance(
        json.loads((tmp_path / "run.json").read_text())
    )
    assert saved.stat().st_uid != 0

    ids = compose("ps", "--all", "--quiet", "controller", "worker").split()
    containers = json.loads(call("docker", "inspect", *ids))
    assert [(x["State"]["Running"], x["State"]["ExitCode"]) for x in containers] == [(False, 0)] * 4
    assert not any(x["Config"]["User"].startswith("0:") for x in containers)
    assert not any(x["HostConfig"]["PortBindings"] for x in containers)
    listing = compose("run", "-T", "--rm", "--no-deps", "--entrypoint=ls", "worker", "/secret")
    assert not listing.strip(), "the secret outlived its run"
