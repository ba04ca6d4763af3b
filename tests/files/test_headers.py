"""What each column is taken for."""

import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import duewindow as dw
from duewindow._files.words import vocab
from duewindow._files.words.meanings import meaning
from tests.files.helpers import noted, read

JOB = dw.Jobs.from_times([10], [6], [25], ["a"])


@pytest.mark.parametrize(
    "content",
    [
        "Auftrag;Bearbeitungszeit;Mindestzeit;Kosten je Stunde\na;10;6;25",
        "Tâche;Durée (h);Durée minimale (h);Coût par heure\na;10;6;25 €",
        "Tarea;Duración (días);Duración mínima;Coste por día\na;10;6;25",
        "工件,加工時間,最短加工時間,單位壓縮費用\na,10,6,25元",
        "工件 Job,加工时间 Processing time,min time¹,cost slope\na,10,6,25",
        "Job j,Time (normal),Time (crash),Cost slope\na,10,6,25",
        "Activity,Normal days,Crash days,Crash cost per day\na,10,6,25",
        "Activity,Normal time,Crash time,Normal cost,Crash cost\na,10,6,500,600",
        "Activity,Normal,,Crash,\n,Time,Cost,Time,Cost\na,10,500,6,600",
        'Activity,Time (days),,Cost ($),\n,Normal,Crash,Normal,Crash\na,10,6,"2,000","2,100"',
        "job,time,min_time,Compression cost (total)\na,10,6,100",
        "job,time,min_time,Compression cost (for the full crash)\na,10,6,100",
        "job,time,max reduction,compression_cost\na,10,4,25",
        "job,time,min_time,compression_cost,rate\na,10,6,25,80",
    ],
)
def test_the_planners_form_in_other_words(content):
    assert read(content) == JOB


@pytest.mark.parametrize("header", ["Hours", "duration_days", "time_min", "p_i", "加工时间/min"])
def test_a_time_alone(header):
    assert read(f"job,{header}\na,10\n") == dw.Jobs([10], name=["a"])


@pytest.mark.parametrize(
    "extra",
    [
        *("hours", "Dauer", "machine time", "crash cost", "normal cost", "Mindestzeit", "rate"),
        *("description", "job code", "unit", "resource", "Arbeitslast", "tardiness cost"),
    ],
)
def test_a_word_beside_a_whole_table_changes_nothing(extra):
    fixed, notes = noted(f"{extra},job,time\n4,a,10\n")
    assert fixed == dw.Jobs([10], name=["a"])
    assert repr(extra) in notes
    assert read(f"{extra},job,time,min_time,compression_cost\n4,a,10,6,25\n") == JOB


def test_no_word_is_lost_to_another_field():
    lines = [*vocab.FIRM_HEADERS.items(), *vocab.HEADERS]
    pairs = [(word, field) for field, line in lines for word in line.split(", ")]
    assert [(word, field) for word, field in pairs if meaning(word).field != field] == []


@pytest.mark.parametrize(
    "cells", ["-,-", "n/a,", "–,0", "10,", "10,-", "10,$-", "10,#DIV/0!", ",0"]
)
def test_a_job_that_cannot_be_sped_up(cells):
    assert read(f"time,min_time,compression_cost\n10,{cells}\n").max_resource.tolist() == [0]


def test_a_crash_table_with_jobs_that_cannot_be_sped_up():
    jobs = read("time,crash time,normal cost,crash cost\n10,6,50,90\n5,5,70,70\n4,-,30,-\n")
    assert jobs == dw.Jobs.from_times([10, 5, 4], [6, 5, 4], [10, 0, 0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,min_time,compression_cost\n10,6,-", "'compression_cost': the value is missing"),
        ("time,min_time,compression_cost\n10,6,#DIV/0!", "the value is missing"),
        ("time,crash time,normal cost,crash cost\n10,6,90,50", "less than the normal cost"),
        ("time,max reduction,cost slope\n10,11,5", "must lie between 0 and the time"),
        ("Dauer,Mindestdauer\n10,6", "no column for compression_cost"),
        ("job,Hours,Minutes\na,1,30", "could both be time"),
    ],
)
def test_half_a_description_is_refused(content, message):
    with pytest.raises(dw.InputError, match=message):
        read(content)


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, dict])
def test_a_table_may_have_empty_cells_as_a_file_may(table):
    data = {"time": [10.0, 5.0], "min_time": [6.0, None], "compression_cost": [25.0, math.nan]}
    with pytest.warns(dw.InputWarning, match="time is fixed, in position 1"):
        assert dw.Jobs.from_table(table(data)) == dw.Jobs.from_times([10, 5], [6, 5], [25, 0])
    with pytest.raises(dw.InputError, match="position 1, column 'min_time': the value is missing"):
        dw.Jobs.from_table(table(data | {"compression_cost": [25.0, 3.0]}))
    convex = {"workload": [8, 9], "exponent": [1, 1], "b": [2, 2], "max_resource": [5.0, None]}
    assert dw.ConvexJobs.from_table(table(convex)).max_resource.tolist() == [5, math.inf]


def test_a_table_is_converted_as_a_file_is():
    data = {"time (min)": [120, 60], "min time (h)": pd.array([1, None]), "cost per hour": [6, ""]}
    assert dw.Jobs.from_table(data) == dw.Jobs.from_times([120, 60], [60, 60], [0.1, 0])


def test_a_table_keeps_its_precision_and_refuses_words():
    time, rate = np.float32([1, 10]), np.float32([3, 7])
    data = {"time": time, "rate": rate, "u": time / rate, "b": 0}
    assert dw.Jobs.from_table(data) == dw.Jobs(time, rate, time / rate, 0)
    with pytest.raises(dw.InputError, match="position 1, column 'time': 'x' is not a number"):
        dw.Jobs.from_table({"time": [1, "x"]})
