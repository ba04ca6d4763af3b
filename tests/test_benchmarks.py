"""The rules by which `make compare` and `make targets` judge, tried on made-up figures."""

import math
from contextlib import contextmanager

import numpy as np
import pytest

from benchmarks import compare, misses, paired
from benchmarks.measure import ROOT, Row

SECONDS = {f"case {k}": seconds for k, seconds in enumerate(np.geomspace(1e-4, 5, 100))}


def found_slower(seed, slowdowns):
    """Judge all cases on a simulated machine that is noisy in four ways."""
    rng, load = np.random.default_rng(seed), [1.0]

    def run(seconds):
        if rng.random() < 0.03:  # A neighbour starts or stops.
            load[0] = rng.uniform(1, 2)
        outlier = rng.choice([1, 0.6, 3], p=[0.9, 0.03, 0.07])  # a lucky run, or a disturbed one
        return seconds * load[0] * outlier * rng.lognormal(0, 0.05)

    @contextmanager
    def session():
        def trial_of(case):
            base, tree = SECONDS[case] * rng.lognormal(0, 0.05, 2)  # each process's own luck
            return paired.hold_trial(lambda: run(base), lambda: run(tree * slowdowns.get(case, 1)))

        yield trial_of

    verdicts = dict(paired.judge(SECONDS, session))
    assert verdicts.keys() == SECONDS.keys()
    return {case for case, verdict in verdicts.items() if verdict.is_slower}


def test_noise_alone_raises_no_alarm():
    assert [found_slower(seed, {}) for seed in range(10)] == [set()] * 10


def test_a_slowdown_of_one_and_a_half_is_caught():
    planted = dict.fromkeys(list(SECONDS)[::2], 1.5)
    found = [found_slower(seed, planted) for seed in range(6)]
    assert all(cases <= planted.keys() for cases in found)
    assert sum(map(len, found)) >= 0.95 * 6 * len(planted)


@pytest.mark.parametrize(
    ("ratios", "is_slower"),
    [
        ([1.1], False),
        ([9, 1, 1, 1], False),
        ([9, 9, 9, 1, 1, 1], False),
        ([1.2, 1, 1.3, 1, 1.3, 1.3], True),
    ],
)
def test_only_a_suspect_gets_fresh_processes_and_most_of_them_decide(ratios, is_slower):
    left = list(ratios)

    @contextmanager
    def session():
        trial = paired.Trial(left.pop(0), 1.0)
        yield lambda case: trial

    ((_, verdict),) = paired.judge(["case"], session)
    assert (verdict.is_slower, left) == (is_slower, [])


def test_cases_are_picked_by_name_size_or_pattern(monkeypatch):
    monkeypatch.delenv("DUEWINDOW_BENCH", raising=False)
    assert compare.chosen_cases(["paper"]) == [f"paper-{n}-uniform" for n in (100, 500, 1000)]
    assert compare.chosen_cases(["paper-100", "*-20-one-price"]) == [
        "paper-100-uniform",
        "flow-20-one-price",
    ]
    with pytest.raises(SystemExit, match="no case matches 'pap'"):
        compare.chosen_cases(["flow", "pap"])


def test_each_side_runs_its_own_package_and_reports_its_errors(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    for side, solve in (("base", "lambda *_: 1 / 0"), ("tree", "lambda *_: 0")):
        (tmp_path / side).mkdir()
        names = f"Problem = object\ngenerate = lambda *_: 0\nsolve = {solve}\n"
        (tmp_path / side / "duewindow.py").write_text(names)
    base, tree, errors = tmp_path / "base", tmp_path / "tree", {}
    with compare.session(tree, tree, errors) as trial_of:
        assert (math.isfinite(trial_of("flow-20-one-price").ratio), errors) == (True, {})
    with compare.session(base, tree, errors) as trial_of:
        assert math.isnan(trial_of("flow-20-uniform").ratio)
    assert errors["flow-20-uniform"].source == base
    assert "ZeroDivisionError" in str(errors["flow-20-uniform"])


@pytest.mark.parametrize(
    ("row", "verdict", "fails"),
    [
        (Row("time", 3, most=3), "MET", False),
        (Row("time", 4.9, most=3), "KNOWN_MISS", False),
        (Row("time", 5.1, most=3), "WORSE", True),
        (Row("time", math.nan, most=3), "WORSE", True),
        (Row("proofs", 90, least=95), "KNOWN_MISS", False),
        (Row("proofs", 89, least=95), "WORSE", True),
        (Row("another time", 3.1, most=3), "NEW_MISS", True),
    ],
)
def test_only_a_new_or_worse_miss_fails(row, verdict, fails, monkeypatch):
    known = misses.KnownMiss("time", 4), misses.KnownMiss("proof*", 90, noise=1)
    monkeypatch.setattr(misses, "KNOWN_MISSES", known)
    assert (misses.judge(row).name, misses.judge(row).fails) == (verdict, fails)
