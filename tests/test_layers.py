"""Imports go one way, down the layers."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import duewindow as dw

pytestmark = pytest.mark.quick

PACKAGE = Path(dw.__file__).parent
BASE = {"_errors", "_types"}
MODEL = BASE | {"_model"}
SHARED = MODEL | {"_jit", "_threads", "_solvers.shared"}
SOLVERS = {
    f"_solvers.{folder.name}"
    for folder in (PACKAGE / "_solvers").iterdir()
    if (folder / "__init__.py").exists()
}
# What each part may import, besides itself.
ALLOWED = {
    **dict.fromkeys(("_errors", "_types", "_threads", "_jit", "_moved"), frozenset()),
    "_model": BASE,
    "_verify": MODEL | {"_jit", "_threads"},
    "_report": MODEL,
    "plot": MODEL | {"_report"},
    "_files": MODEL | {"_report", "_threads"},
    **dict.fromkeys(SOLVERS, SHARED | {"_solvers.frames"}),
    "_solvers.shared": SHARED,
    "_solvers": SHARED | SOLVERS,
    "_cli": SHARED | {"_solvers", "_files", "_report", "plot"},
}


def part_of(module):
    words = module.split(".")
    return ".".join(words[:2]) if ".".join(words[:2]) in SOLVERS else words[0]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            # The kernels' cache follows only `from duewindow… import`.
            assert not any("duewindow." in alias.name for alias in node.names), path


@pytest.mark.parametrize("part", sorted(ALLOWED))
def test_a_part_imports_only_from_below(part):
    faults = [
        (path.name, name)
        for path in PACKAGE.rglob("*.py")
        if part_of(".".join(path.relative_to(PACKAGE).with_suffix("").parts)) == part
        for name in imports(path)
        if name.startswith("duewindow.")
        if part_of(name.partition(".")[2]) not in {part, "__version__", "_lookup", *ALLOWED[part]}
    ]
    assert faults == []


def test_the_verifier_borrows_no_formula_from_the_model():
    """It reads the model's records. A function that the solvers use too could hide a slip."""
    borrowed = set()
    for path in (PACKAGE / "_verify").rglob("*.py"):
        for module, _, name in (full_name.rpartition(".") for full_name in imports(path)):
            if module.startswith("duewindow._model") or name == "_model":
                item = getattr(import_module(module), name)
                if inspect.isroutine(item) or inspect.ismodule(item):
                    borrowed.add(name)
    # These only name a kind of record, check a type, and list a record's fields.
    assert borrowed == {"kind_name", "check_problem", "unknown_fields"}


# The same within _files, for each of its folders and modules.
FILES_BASE = {"log", "options", "load_polars", "words"}
FILES = {
    **dict.fromkeys(("__init__", *FILES_BASE), frozenset()),
    "sheets": FILES_BASE,
    "pipeline": FILES_BASE | {"sheets"},
    "formats": FILES_BASE | {"sheets", "pipeline"},
    "output": FILES_BASE | {"formats"},
    "problem": {"pipeline"},
    "sort_keys": {"words", "pipeline"},
    "reading": FILES_BASE | {"formats", "problem"},
    "writing": {"formats", "output"},
}


def test_the_stages_of_files_import_one_way():
    faults = [
        (stage, path.name, name)
        for path in (PACKAGE / "_files").rglob("*.py")
        for stage in [path.relative_to(PACKAGE / "_files").with_suffix("").parts[0]]
        for name in imports(path)
        if name.startswith("duewindow._files.")
        if name.split(".")[2] not in {stage, *FILES[stage]}
    ]
    assert faults == []


def test_every_part_has_a_layer_and_few_lie_loose():
    loose = {path.stem for path in PACKAGE.glob("*.py") if not path.stem.startswith("__")}
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert (loose | folders) - set(ALLOWED) == set()
    assert len(loose) <= 6
