"""The pictures show what the result holds."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import duewindow as dw
from duewindow import plot
from tests.instances import RULES, problem_for
from tests.report.test_text import with_pauses


@pytest.fixture
def ax():
    return Figure().add_subplot()


def bars(ax, label):
    drawn = [c for c in ax.collections if c.get_label().startswith(label)]
    return np.array([path.get_extents().intervalx for c in drawn for path in c.get_paths()])


@pytest.mark.parametrize("n", [10, 200, 100_000])
def test_bars_cover_each_kind_of_job_and_stay_few(ax, n):
    result = dw.solve(dw.generate(n))
    assert plot.gantt(result, ax) is ax
    saved = result.problem.jobs.time - result.time
    for label, total in {
        "early": result.time[result.earliness > 0].sum(),
        "late": result.time[result.tardiness > 0].sum(),
        "time saved": saved.sum(),
    }.items():
        assert np.diff(bars(ax, label)).sum() == pytest.approx(total)
    assert len(bars(ax, "")) <= 130
    assert ax.get_legend().get_texts()[0].get_text().startswith("window")


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_draws(ax, rule):
    plot.gantt(dw.solve(problem_for(rule, 0, 6, "bounded")), ax).figure.canvas.draw()
    assert len(bars(ax, ("early", "on time", "late", "jobs"))) == 6


def test_names_are_drawn_as_text(ax):
    jobs = dw.Jobs([1, 2], name=[r"$\broken{$", "\x1b[1m"])
    plot.gantt(dw.solve(dw.Problem(jobs, dw.Costs(completion=1))), ax).figure.savefig(io.BytesIO())
    assert [label.get_text() for label in ax.get_yticklabels()] == [r"$\broken{$", r"\x1b[1m"]


def test_another_font_fills_in_or_a_warning_says_so(ax):
    def families(name):
        result = dw.solve(dw.Problem(dw.Jobs(1, name=name), dw.Costs()))
        return plot.gantt(result, ax).get_yticklabels()[0].get_fontfamily()

    assert len(families("\u2a0c\u23b0")) > 1  # Only in fonts for maths, which matplotlib ships.
    with pytest.warns(dw.InputWarning, match="no installed font"):
        families("\U0010fffd")


def test_the_split_map_marks_the_best(ax):
    table = dw.split_costs(dw.generate(12))
    k, m = plot.split_map(table, ax).lines[0].get_xydata()[0].astype(int)
    assert table[k, m] == np.nanmin(table)
    assert ax.images[0].get_array()[m, k] == 0


def test_the_sweep_curve_breaks_at_a_failure(ax):
    result = dw.solve(dw.generate(5))
    total = plot.sweep_curve([1, 2], [result, ValueError()], ax).lines[0].get_ydata()
    assert total == pytest.approx([result.objective, np.nan], nan_ok=True)


def test_idle_time_lies_under_no_bar(ax):
    costs = dw.Costs(completion=[5, 0], earliness=[1, 3], tardiness=9)
    plot.gantt(dw.solve(dw.Problem(dw.Jobs([2, 4]), costs, dw.CommonWindow(20, 0))), ax)
    assert bars(ax, ("early", "on time")).tolist() == [[0, 2], [16, 20]]
    assert "idle (14)" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_trade_off_curve_marks_the_cheapest_total(ax):
    problem = dw.generate(8)
    best, star = dw.solve(problem), plot.trade_off_curve(dw.trade_off(problem, 3), ax).lines[-1]
    assert star.get_xydata()[0] == pytest.approx([best.breakdown["resource"], best.objective])


def test_every_idle_stretch_is_hatched():
    ax = plot.gantt(with_pauses(0, 3, 9, 10, 12))
    spans = sorted((p.get_x(), p.get_width()) for p in ax.patches if p.get_hatch())
    assert spans == [(1, 2), (4, 5), (11, 1)]
    assert [t.get_text() for t in ax.get_legend().get_texts()].count("idle (8)") == 1


@pytest.mark.parametrize(("speed", "saved"), [(2, "time saved (0.5)"), (0.5, "time saved (2)")])
def test_time_saved_is_measured_on_the_jobs_machine(speed, saved):
    jobs, machine = dw.Jobs.from_times([4, 6], [3, 6], 0.1), dw.Machine("saw", speed=speed)
    result = dw.solve(dw.Problem(jobs, dw.Costs(completion=1), machines=[machine]))
    assert saved in plot.gantt(result).get_legend_handles_labels()[1]
