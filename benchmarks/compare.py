"""Compare the work tree with a base commit on this machine, and fail on a slowdown.

Both sides run the work tree's cases. A case that looks slower is measured again, on both
sides in turn, and fails only if its best time is still over the threshold.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import ROOT, source_at

SUITE = "benchmarks/test_speed.py"
RETRIES = 3


def measure(source: Path, tests: list[str], report: Path) -> tuple[dict[str, float], bool]:
    """Return each case's best time with the package under ``source``, and whether all ran."""
    report.unlink(missing_ok=True)
    options = [f"--benchmark-json={report}", "--benchmark-max-time=0.3", "-p", "no:cacheprovider"]
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *tests, *options],
        cwd=ROOT,
        env={"DUEWINDOW_BENCH": "medium", **os.environ, "PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
    )
    if not report.exists() or not report.stat().st_size:
        sys.exit(f"no benchmark ran against {source}:\n{run.stdout}{run.stderr}")
    cases = json.loads(report.read_text())["benchmarks"]
    if not all(Path(case["extra_info"]["package"]).is_relative_to(source) for case in cases):
        sys.exit(f"the benchmarks imported another duewindow than the one in {source}")
    return {case["name"]: case["stats"]["min"] for case in cases}, run.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", nargs="?", default="HEAD", help="a commit (default HEAD)")
    parser.add_argument("--threshold", type=float, default=1.25, help="a ratio (default 1.25)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        source_at(options.base, folder)
        report = folder / "report.json"
        old, _ = measure(folder / "src", [SUITE], report)
        new, passed = measure(ROOT / "src", [SUITE], report)

        def slower() -> list[str]:
            return [
                case for case in new if case in old and new[case] > options.threshold * old[case]
            ]

        for _ in range(RETRIES):
            suspects = [f"{SUITE}::{case}" for case in slower()]
            for times, source in ((old, folder), (new, ROOT)) if suspects else ():
                for case, seconds in measure(source / "src", suspects, report)[0].items():
                    times[case] = min(times[case], seconds)
    for case, seconds in new.items():
        ratio = f"{seconds / old[case]:5.2f}x" if case in old else "does not run on the base"
        print(f"{case:48} {1e3 * seconds:10.3f} ms  {ratio}{'  SLOWER' * (case in slower())}")
    if not passed:
        print(f"some cases fail in the work tree; run pytest {SUITE}")
    print(f"{len(slower())} of {len(new)} cases are slower than {options.base}")
    return int(bool(slower()) or not passed)


if __name__ == "__main__":
    sys.exit(main())
