"""The cache of compiled kernels, tried on a copy of the package with two small kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import duewindow as dw
from duewindow._jit import cache as _cache

FIELDS = "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: float\n    b: float\n"
KERNEL = """
from duewindow._jit import kernel
@kernel
def first(pair):
    return pair.a
"""
RUN = """
from duewindow._fields import Pair
from duewindow._kernel import first
print(first(Pair(a=1.0, b=2.0)), len(first.stats.cache_hits))
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "duewindow"
    shutil.copytree(Path(dw.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "_fields.py").write_text(FIELDS)
    (copy / "_kernel.py").write_text(KERNEL)
    return copy


def run(package, script=RUN):
    settings = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA")}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script],
        env=settings | {"PYTHONPATH": str(package.parent)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def cached(package, suffix):
    return list((package / "__pycache__").glob(f"*.{suffix}"))


def test_a_change_in_another_file_is_a_miss(package):
    assert (run(package), run(package)) == (["1.0", "0"], ["1.0", "1"])
    (package / "_fields.py").write_text(FIELDS.replace("a: float\n    b", "b: float\n    a"))
    assert run(package) == ["1.0", "0"]
    (package / "_fields.py").write_text(FIELDS.replace("Pair", "Renamed"))
    assert run(package, RUN.replace("Pair", "Renamed")) == ["1.0", "0"]
    assert len(cached(package, "nbi")) == 1


def test_only_what_a_kernel_imports_is_in_its_key(package):
    (package / "_inner").mkdir()
    (package / "_inner" / "__init__.py").touch()
    (package / "_inner" / "far.py").write_text("STEP = 1.0\n")
    (package / "_near.py").write_text("from duewindow._inner import (\n    far,\n)\n")
    kernel = "from duewindow._near import far" + KERNEL.replace("pair.a", "pair.a + far.STEP")
    (package / "_kernel.py").write_text(kernel)
    assert run(package) == ["2.0", "0"]
    with (package / "_cli" / "main.py").open("a") as file:
        file.write("# A comment.\n")
    assert run(package) == ["2.0", "1"]
    (package / "_inner" / "far.py").write_text("STEP = 5.0\n")
    assert run(package) == ["6.0", "0"]
    assert len(cached(package, "nbi")) == 1


def test_an_upgrade_removes_old_files_and_keeps_those_of_other_modules(package):
    (package / "_twin.py").write_text(KERNEL + "# Another source.\n")
    twin = RUN.replace("_kernel", "_twin")
    run(package, twin)
    (old := package / "__pycache__" / "0123456789abcdef-_gone.first-3.py311.nbi").touch()
    run(package)
    assert (run(package, twin), old.exists()) == (["1.0", "1"], False)


def test_no_kernel_depends_on_files_reports_or_commands():
    root = Path(dw.__file__).parent
    reached = list((root / "_solvers").rglob("*.py"))
    for module in reached:
        reached += set(_cache._read(module)[1]) - set(reached)
    parts = {path.relative_to(root).parts[0] for path in reached}
    assert "_model" in parts
    assert not parts & {"_cli", "_files", "_report", "_verify", "plot"}


@pytest.mark.parametrize(("suffix", "keep"), [("nbi", 0), ("nbi", 40), ("nbc", 0), ("nbc", 900)])
def test_a_damaged_file_is_a_miss_and_is_replaced(package, suffix, keep):
    run(package)
    (path,) = cached(package, suffix)
    path.write_bytes(path.read_bytes()[:keep])
    assert (run(package), run(package)) == (["1.0", "0"], ["1.0", "1"])


@pytest.mark.parametrize("fault", ["bad index", "bad code", "no code", "other types"])
def test_a_tiny_problem_compiles_nothing_that_the_cache_fails_to_supply(package, fault):
    tiny = """
from duewindow._jit.interpreter import for_jobs
from duewindow._fields import Pair
from duewindow._kernel import first
with for_jobs(1):
    print(first(Pair(a=1.0, b=2.0)), len(first.signatures))
"""
    run(package)
    assert run(package, tiny) == ["1.0", "1"]  # A sound cache is used.
    (index,), (code,) = cached(package, "nbi"), cached(package, "nbc")
    if fault == "other types":
        tiny = tiny.replace("b=2.0", "b=2")
    elif fault == "no code":
        code.unlink()
    else:
        (index if fault == "bad index" else code).write_bytes(b"damaged")
    assert run(package, tiny) == ["1.0", "0"]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file sizes")
def test_a_failed_write_is_a_miss(package):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert run(package, limit + RUN) == ["1.0", "0"]
    assert cached(package, "nbc") == []


def test_compiling_is_off_the_clock(package):
    script = """
import time
from numba.core import event
from duewindow._solvers.shared.limits import make_limits
now = [0.0]
time.monotonic = lambda: now[0]
class Slow(event.Listener):
    def on_start(self, _): now[0] += 1000
    def on_end(self, _): pass
event.register("numba:compile", Slow())
limits = make_limits(3, 0)
"""
    assert run(package, f"{script}{RUN}print(now[0], limits.seconds_left())")[2:] == [
        "1000.0",
        "3.0",
    ]
