"""Every word about a price or a time is applied, refused, or named in the verdict."""

import pytest

import duewindow as dw
from tests.files.helpers import noted


def problem(content, **options):
    return noted(content, dw.read_problem, **options)


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        ("Late penalty (one-time)", "late_job", 60),
        ("Flat fee if early", "early_job", 60),
        ("Penalty if late ($/h)", "tardiness", 1),
        ("late_cost_eur_h", "tardiness", 1),
        ("Hourly late cost", "tardiness", 1),
        ("EarlyCostPerHour", "earliness", 1),
        ("Job tardiness cost", "tardiness", 60),
        ("Tardiness weight (w)", "tardiness", 60),
        ("Coût d'avance", "earliness", 60),
        ("Custo de atraso", "tardiness", 60),
        ("Late cost / Verzugskosten", "tardiness", 60),
    ],
)
def test_a_price_is_read_word_by_word(header, field, value):
    assert problem(f"time (min),{header}\n3,60")[0].costs == dw.Costs(**{field: [value]})


def test_a_mapped_header_keeps_its_unit():
    found, _ = problem(
        "time (min),Hourly damages\n3,60", columns={"Hourly damages": "tardiness_cost"}
    )
    assert found.costs == dw.Costs(tardiness=[1])


def test_a_sum_beside_a_rate_is_paid_once():
    found, _ = problem("Hours,Late penalty ($/h),Late penalty ($)\n3,20/-,1.2k")
    assert found.costs == dw.Costs(tardiness=[20], late_job=[1200])


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("time,Late penalty (cap)\n3,1", None, "'cap' in the header"),
        ("time (x10)\n3", None, "'x10' in the header"),
        ("Run time (min/100)\n3", None, "is a rate"),
        ("Sawing (pcs/h)\n3", {"Sawing (pcs/h)": "time"}, "is a rate"),
        ("time (h),Fine per pallet\n3,1", {"Fine per pallet": "tardiness_cost"}, "each 'pallet'"),
        ("time (h),Completion cost (per order)\n3,1", None, "each 'order'"),
        ("time,Flat fine\n3,1", {"Flat fine": "tardiness_cost"}, "Flat fine=late_job_cost"),
        ("time,Hourly fine\n3,1", {"Hourly fine": "late_job_cost"}, "fine=tardiness_cost"),
        ("time,Tardiness,Tardiness cost\n3,2,40", None, "outcome of some plan"),
        ("Hours,Late cost,Basis\n3,1,per hour\n4,9,flat", None, "row 3, column 'Basis'"),
        ("Hours,Late cost,Basis\n3,1,per hour\n4,9,see contract", None, "row 3, column 'Basis'"),
        ("Hours,Late cost,Unit\n3,1,$/day", None, "row 2, column 'Unit'"),
        ("Hours,Late cost,Cur\n" + "3,1,EUR\n" * 20 + "4,1,USD", None, "row 22, column 'Cur'"),
        ("Penalties are per hour\n\nMinutes,Late cost\n3,1", None, "the file says"),
        ("job,time,Late cost\na,3,1\n\nNote: the late cost is a flat sum", None, "the file says"),
    ],
    ids=range(15),
)
def test_refusals(content, columns, message):
    with pytest.raises(dw.InputError, match=message):
        problem(content, columns=columns)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("time,Late penalty (cap)\n3,7", {"Late penalty (cap)": "tardiness_cost"}),
        ("Hours,Late cost,Basis,Currency\n3,7,per hour,€", None),
        ("Weekly costs per job\n\nHours,Late cost\n3,7", None),
        ("Penalties are per hour\n\nHours,Late cost\n3,7", None),
        ("Time (min/pc),Late cost (est.)\n3,7", None),
    ],
    ids=range(5),
)
def test_words_that_change_nothing(content, columns):
    assert problem(content, columns=columns)[0].costs == dw.Costs(tardiness=[7])


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("Lagerkosten [€/h]", "--column 'Lagerkosten [€/h]=earliness_cost'"),
        ("Contract penalty (once)", "--column 'Contract penalty (once)=late_job_cost'"),
        ("Tardiness", "--column 'Tardiness=tardiness_cost'"),
        ("Customer due", "--column 'Customer due=due'"),
        ("Wish date", "--column 'Wish date=due'"),
        ("Second machine", "--column 'Second machine=machine'"),
    ],
)
def test_an_unused_column_that_may_matter_is_named(header, named):
    assert named in problem(f"time,{header}\n3,1")[1]


def test_a_normal_cost_beside_a_price_of_compression_is_named():
    _, notes = problem("time,min time,normal cost,compression cost\n9,5,100,140")
    assert "--column 'compression cost=crash_cost'" in notes
