"""Imports point one way. import-linter checks the Python packages, and this what it cannot see."""

import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
CORE = ROOT / "rust/core/src"
BINDINGS = ROOT / "rust/python/src"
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


def circle_in(crate):
    """Files or folders that use each other, if any do.

    A use counts between the two entries of the folder in which the files' paths part. So a circle
    of files shows as well, in the deepest folder that holds them all.
    """
    graph = TopologicalSorter()
    for file, others in uses_in(crate).items():
        for other in others:
            ends = file.split("/"), other.split("/")
            depth = next(at for at, (a, b) in enumerate(zip(*ends, strict=False), 1) if a != b)
            graph.add(*("/".join(end[:depth]) for end in ends))
    try:
        graph.prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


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


@pytest.mark.parametrize("crate", [CORE, BINDINGS], ids=["core", "bindings"])
def test_no_rust_files_or_folders_use_each_other_in_a_circle(crate):
    assert circle_in(crate) == set()


MADE_UP_CRATE = {
    "lib.rs": "mod shapes; mod paint; mod units;",
    "units.rs": "pub struct Metre;",
    "paint.rs": "use crate::{shapes::{self, Square as Tile}, units::Metre};",
    "shapes/mod.rs": "mod line; mod square; pub use square::Square; const SIDES: u8 = 4;",
    "shapes/square.rs": "use super::line::Line; pub struct Square;",
    "shapes/line.rs": "pub struct Line;",
}


@pytest.mark.parametrize(
    ("file", "line", "circle"),
    [
        ("shapes/line.rs", "use crate::units::Metre;", set()),
        ("shapes/line.rs", "// See super::Square.", set()),
        ("shapes/line.rs", "#[cfg(test)]\nmod tests {\n    use crate::paint;\n}", set()),
        ("shapes/tests.rs", "use crate::paint;", set()),
        ("shapes/line.rs", "use super::square::Square;", {"shapes/line", "shapes/square"}),
        ("shapes/line.rs", "use super::Square;", {"shapes/line", "shapes/square"}),
        ("shapes/line.rs", "type A = crate::shapes::Square;", {"shapes/line", "shapes/square"}),
        ("shapes/square.rs", "use super::SIDES;", {"shapes/mod", "shapes/square"}),
        # No files are in a circle here, only a file and a folder.
        ("shapes/dot.rs", "use crate::paint;", {"shapes", "paint"}),
    ],
)
def test_a_circle_is_found_in_a_made_up_crate(tmp_path, file, line, circle):
    (tmp_path / "shapes").mkdir()
    for name, code in (MADE_UP_CRATE | {file: f"{MADE_UP_CRATE.get(file, '')}\n{line}"}).items():
        (tmp_path / name).write_text(code, "utf-8")
    assert circle_in(tmp_path) == circle


def test_the_source_takes_nothing_but_the_core_from_the_top_of_the_package():
    imports = r"^ *(?:from pyaco import .*|import pyaco\b.*)"
    found = {
        line.strip()
        for file in (ROOT / "pyaco").rglob("*.py")
        for line in re.findall(imports, file.read_text("utf-8"), re.MULTILINE)
    }
    assert found == {"from pyaco import _core"}


def test_no_python_modules_import_each_other_in_a_circle_even_lazily():
    """import-linter has to pass over the lazy imports by which the model reaches its files."""
    graph = grimp.build_graph("pyaco", cache_dir=None)
    modules = graph.modules - {"pyaco"}
    imports = {each: graph.find_modules_directly_imported_by(each) & modules for each in modules}
    assert "pyaco.io.tours.formats" in imports["pyaco.model.solution"]
    TopologicalSorter(imports).prepare()


def test_the_model_loads_no_reader_or_writer_until_one_is_called():
    modules = [f"pyaco.model.{file.stem}" for file in (ROOT / "pyaco/model").glob("[a-z]*.py")]
    code = f"import sys, {', '.join(modules)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.startswith("pyaco.io")] == []
