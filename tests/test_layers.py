"""Imports point one way. import-linter checks the Python packages, and this what it cannot see."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CORE = ROOT / "rust/core/src"
# A module may use only those in earlier rows.
RUST_LAYERS = [
    ["support/error", "support/random"],
    ["support/encoding", "support/threads"],
    ["model/costs"],
    ["model/tour"],
    ["model/recombination", "islands/diversity"],
    ["islands/migration"],
    ["islands/parameters", "islands/colony", "local_search"],
    ["ants", "solver", "islands/island"],
    ["islands/timeline", "islands/in_step"],
    ["islands/colonies"],
    ["algorithms"],
]
RANK = {module: rank for rank, row in enumerate(RUST_LAYERS) for module in row}
# These only declare modules, and are in no layer.
WIRING = {"lib", "support/mod", "model/mod", "islands/mod"}

USE = re.compile(r"\buse\s+([^;]+);")
INLINE_PATH = re.compile(r"\w+(?:::\w+)+")
INNERMOST_GROUP = re.compile(r"([\w:]*)\{([^{}]*)\}")
COMMENT_OR_TESTS = re.compile(r"//[^\n]*|^#\[cfg\(test\)\]\nmod \w+ \{.*?^\}", re.M | re.S)


def imports_in(code):
    """(name, path) for all that `use` brings in: `use a::{b as c};` gives ("c", ["a", "b"])."""

    def spread(group):
        return ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())

    for tree in USE.findall(code):
        while "{" in tree:
            tree = INNERMOST_GROUP.sub(spread, tree)
        for item in tree.split(","):
            path, _, alias = item.partition(" as ")
            path = path.removesuffix("::self").split("::")
            yield alias or path[-1], path


def uses_in(crate):
    """For each file but the tests, as "ants/walk", the other files that define what it names."""
    files, code = {}, {}
    for source in crate.rglob("*.rs"):
        if source.stem not in {"tests", "testing"}:
            file = source.relative_to(crate).with_suffix("")
            module = file.parent.parts if file.name in {"lib", "mod"} else file.parts
            files[module] = file.as_posix()
            code[module] = COMMENT_OR_TESTS.sub("", source.read_text("utf-8"))
    imports = {module: dict(imports_in(code[module])) for module in files}

    def resolve(module, path):
        if not path:
            return files[module]
        name, *rest = path
        step = {"crate": (), "super": module[:-1], "self": module}.get(name, (*module, name))
        if step in files:
            return resolve(step, rest)
        origin = imports[module].get(name, [name])
        return files[module] if origin[0] == name else resolve(module, origin + rest)

    def used_by(module):
        paths = [path for _, path in imports_in(code[module])]
        paths += [path.split("::") for path in INLINE_PATH.findall(USE.sub("", code[module]))]
        return {resolve(module, path) for path in paths} - {files[module]}

    return {file: used_by(module) for module, file in files.items()}


def is_in(file, module):
    return f"{file}/".startswith(f"{module}/")


@pytest.fixture(scope="module")
def core():
    return uses_in(CORE)


def used_from_outside(core, module):
    used = {other for file in core if is_in(file, module) for other in core[file]}
    return {file for file in used if not is_in(file, module)}


def test_every_rust_file_has_a_layer_and_every_layer_a_file(core):
    assert {file for file in core if not any(is_in(file, module) for module in RANK)} == WIRING
    assert [module for module in RANK if not any(is_in(file, module) for file in core)] == []


@pytest.mark.parametrize("module", RANK)
def test_rust_modules_use_only_lower_layers(core, module):
    lower = [other for other in RANK if RANK[other] < RANK[module]]
    used = used_from_outside(core, module)
    assert [file for file in used if not any(is_in(file, other) for other in lower)] == []


def test_stepping_rewinding_and_snapshots_know_no_kind_of_colony(core):
    folders = {file.split("/")[0] for file in used_from_outside(core, "islands")}
    assert folders == {"support", "model"}


def test_the_source_takes_nothing_but_the_core_from_the_top_of_the_package():
    imports = r"^ *(?:from pyaco import .*|import pyaco\b.*)"
    found = {
        line.strip()
        for file in (ROOT / "pyaco").rglob("*.py")
        for line in re.findall(imports, file.read_text("utf-8"), re.MULTILINE)
    }
    assert found == {"from pyaco import _core"}
