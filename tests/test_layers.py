"""Imports point one way. import-linter checks the Python packages, and this what it cannot see."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CORE = ROOT / "rust/core/src"
# A module may use only those in earlier rows.
RUST_LAYERS = [
    ["error", "random"],
    ["encoding", "threads"],
    ["costs"],
    ["tour", "diversity"],
    ["recombination"],
    ["migration"],
    ["parameters", "colony", "local_search"],
    ["ants", "solver", "island"],
    ["timeline", "in_step"],
    ["islands"],
    ["algorithms"],
]
RANK = {module: rank for rank, row in enumerate(RUST_LAYERS) for module in row}
KINDS_OF_COLONY = {"ants", "solver", "local_search"}


def used_by(module):
    files = [*CORE.glob(f"{module}.rs"), *CORE.glob(f"{module}/**/*.rs")]
    text = "".join(file.read_text("utf-8") for file in files if file.name != "tests.rs")
    assert "crate::{" not in text, "name one module in each `use`"
    return set(re.findall(r"\bcrate::([a-z_]+)", re.sub(r"//.*", "", text))) - {module}


def test_every_rust_module_has_a_layer():
    assert {path.stem for path in CORE.iterdir()} - {"lib", "testing"} == set(RANK)


@pytest.mark.parametrize("module", RANK)
def test_rust_modules_use_only_lower_layers(module):
    assert [used for used in used_by(module) if RANK[used] >= RANK[module]] == []


@pytest.mark.parametrize("module", ["colony", "island", "timeline", "in_step", "islands"])
def test_stepping_rewinding_and_snapshots_know_no_kind_of_colony(module):
    assert not used_by(module) & KINDS_OF_COLONY


def test_the_source_takes_nothing_but_the_core_from_the_top_of_the_package():
    imports = r"^ *(?:from pyaco import .*|import pyaco\b.*)"
    found = {
        line.strip()
        for file in (ROOT / "pyaco").rglob("*.py")
        for line in re.findall(imports, file.read_text("utf-8"), re.MULTILINE)
    }
    assert found == {"from pyaco import _core"}
