"""Compare the work tree's speed with a base commit's on this machine, and fail on a slowdown.

Each side is a process that runs the work tree's cases on its own copy of the package. The two take
turns, and paired.py judges their times. The base's source and compiled kernels stay in .compare.
"""

import argparse
import compileall
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from benchmarks.measure import ROOT, duration, worker
from benchmarks.paired import THRESHOLD, Trial, hold_trial, judge
from benchmarks.tracked.cases import CASES, SIZE_COUNTS

BASES = ROOT / ".compare"


class CaseError(Exception):
    """A case raised an exception on one side. The message is the traceback."""

    def __init__(self, traceback: str, source: Path) -> None:
        super().__init__(traceback)
        self.source = source


class Side:
    """A process that times cases with the package under ``source``, until this is dropped."""

    def __init__(self, source: Path) -> None:
        self.source = source
        self._worker = worker("from benchmarks.timer import serve; serve()", PYTHONPATH=str(source))

    def prepare(self, case: str) -> None:
        if not Path(self._ask(case)["package"]).is_relative_to(self.source):
            sys.exit(f"the benchmarks imported another duewindow than the one in {self.source}")

    def time(self) -> float:
        return self._ask("")["seconds"]

    def _ask(self, line: str) -> dict:
        answer = json.loads(self._worker(line))
        if "error" in answer:
            raise CaseError(answer["error"], self.source)
        return answer


@contextmanager
def session(
    base_source: Path, tree_source: Path, errors: dict[str, CaseError]
) -> Iterator[Callable[[str], Trial]]:
    """Start both sides. A case that raises is put in ``errors``, and its ratio is NaN."""
    base, tree = Side(base_source), Side(tree_source)

    def trial_of(case: str) -> Trial:
        try:
            with ThreadPoolExecutor(
                2
            ) as pool:  # Nothing is timed yet, so both may compile at once.
                for prepared in [pool.submit(side.prepare, case) for side in (tree, base)]:
                    prepared.result()
            return hold_trial(base.time, tree.time)
        except CaseError as error:
            errors[case] = error
            return Trial(math.nan, math.nan)

    yield trial_of


def source_at(commit: str) -> Path:
    """Unpack the package as it was at a commit, once, and return the folder to import it from."""
    command = ["git", "rev-parse", "--verify", "--quiet", f"{commit}:src"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if found.returncode:
        sys.exit(f"{commit} is not a commit of this project")
    tree = found.stdout.strip()  # Commits with the same source share this hash.
    if not (source := BASES / tree).exists():
        BASES.mkdir(exist_ok=True)
        unfinished = Path(tempfile.mkdtemp(dir=BASES))
        archive = subprocess.check_output(["git", "archive", tree], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", unfinished], input=archive, check=True)
        unfinished.rename(source)
    return source


def chosen_cases(patterns: list[str]) -> list[str]:
    """List the cases that some pattern matches, whole or up to a hyphen. No patterns match all."""
    count = SIZE_COUNTS[os.environ.get("DUEWINDOW_BENCH", "medium")]
    names = [
        f"{name}-{n}-{family}"
        for name, case in CASES.items()
        for n in case.all_sizes[:count]
        for family in case.families
    ]
    chosen = set()
    for pattern in patterns or ["*"]:
        matches = {name for name in names if fnmatchcase(f"{name}-", f"{pattern}-*")}
        if not matches:
            sys.exit(f"no case matches {pattern!r}; the cases are:\n" + "\n".join(names))
        chosen |= matches
    return [name for name in names if name in chosen]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", nargs="?", default="HEAD", help="a commit (default HEAD)")
    parser.add_argument("--cases", default="", help="such as 'paper flow-20 *-identical'")
    parser.add_argument(
        "--threshold", type=float, default=THRESHOLD, help="a ratio (default %(default)s)"
    )
    options = parser.parse_args()
    cases = chosen_cases(options.cases.replace(",", " ").split())
    base, tree = source_at(options.base), ROOT / "src"
    for source in (base, tree):  # Python may be told not to, which would slow a cold start.
        compileall.compile_dir(source, quiet=1)
    errors: dict[str, CaseError] = {}
    slower = broken = compared = 0
    for case, verdict in judge(cases, partial(session, base, tree, errors), options.threshold):
        if case not in errors:
            line = f"{duration(verdict.seconds):>9}  {verdict.ratio:5.2f}x"
            compared += 1
            if verdict.is_slower:
                line += "  SLOWER"
                slower += 1
        elif errors[case].source == base:
            line = f"does not run on the base: {str(errors[case]).splitlines()[-1]}"
        else:
            line = f"FAILS in the work tree\n{errors[case]}"
            broken += 1
        print(f"{case:36}{line}", flush=True)
    print(f"{slower} of {compared} compared cases are slower than {options.base}")
    if broken:
        print(f"{broken} cases fail in the work tree")
    return 1 if slower or broken or not compared else 0


if __name__ == "__main__":
    sys.exit(main())
