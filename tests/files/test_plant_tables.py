"""A plant's tables, as files, data frames and sheets."""

import math
import warnings
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import duewindow as dw
from duewindow._files.formats import delimited

pytestmark = pytest.mark.filterwarnings("ignore::duewindow.InputWarning")

INF = math.inf
WEEK = {"start": "2027-01-04", "hours": "Mon-Fri 8-16"}
JOBS = "Order,Family,Time (h),Due\nA,Red,2,4\nB,white ,4,6\nC,RED,6,8\n"
PAIRS = "From,To,Time (h)\nRed,White,3\nWhite,Red,1\n"
CHANGES = {("Red", "white"): 3, ("white", "Red"): 1}
BOOK = "Order,Family,Quantity,Due (h)\nA,Red,49,4\nB,White,200,6\n"
RATES = "Family,Line,Pieces per hour\nRed,L1,49\nRed,L2,98\nWhite,L2,100\n"


@pytest.fixture
def read(tmp_path):
    """Read a problem, with each text of several lines as a file."""

    def stored(name, value):
        if not (isinstance(value, str) and "\n" in value):
            return value
        (path := tmp_path / f"{name}.csv").write_text(value)
        return path

    def read(jobs=JOBS, **options):
        files = {name: stored(name, value) for name, value in options.items()}
        return dw.read_problem(stored("jobs", jobs), **files)

    return read


@pytest.fixture
def workbook(tmp_path):
    def workbook(merge=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in [r.split(",") for r in rows.splitlines()] if type(rows) is str else rows:
                sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


def times(problem):
    return {machine.name: machine.time.tolist() for machine in problem.machines}


def notes(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), "\n".join(str(note.message) for note in caught)


@pytest.mark.parametrize(
    "setups",
    [
        PAIRS,
        PAIRS + "Blue,Red,9\nRed,White,3\n",
        "from_sku,to_sku,setup_hours\nred,WHITE,3\nwhite,red,1\n",
        "Changeovers\n\nFrom;To;Changeover (min)\nRed;White;180\nWhite;Red;60,0\n",
        "from,to,time\nRed,White,180 min\nWhite,Red,1:00\n",
        "From,To,Minutes\nRed,White,180\nWhite,Red,60\n",
        "From / to (min),White,Red\nRed,180,-\nWhite,,60\n",
        ",Red,White\nRed,,3\nWhite,1,\n",
        {"from": ["Red", "White"], "to": ["White", "Red"], "time": [3, 1]},
        pd.DataFrame({"Red": [np.nan, 1], "White": [3, np.nan]}, index=["Red", "White"]),
    ],
)
def test_setups_in_each_layout(read, setups):
    problem = read(setups=setups)
    assert problem.family == ("Red", "white", "Red")
    assert (problem.setups, problem.machines) == (dw.Setups(CHANGES), 1)


@pytest.mark.parametrize("time", [1.5, "1.5", "90 min", "1:30"])
def test_one_setup_time(read, time):
    assert read(setups=time).setups == dw.Setups(1.5)


def test_setups_by_machine_with_costs_and_from_any_family(read):
    table = "From,To,Time,Cost,Machine\nRed,White,3,30,\nWhite,Red,1,,\n,White,5,50,m2\n"
    problem = read(setups=table, machines=2)
    assert problem.setups == dw.Setups(CHANGES, cost={("Red", "white"): 30, ("white", "Red"): 0})
    own = dw.Setups({("white", "Red"): 1, "white": 5}, cost={("white", "Red"): 0, "white": 50})
    assert [machine.setups for machine in problem.machines] == [None, own]


def test_setups_between_jobs_pass_over_the_families(read):
    problem = read(setups="to_job,setup_time\nA,1\nB,2\nc,3\n")
    assert problem.family == ("A", "B", "C")
    assert problem.setups == dw.Setups({"A": 1, "B": 2, "C": 3})


def test_the_tables_say_which_column_is_the_family(read):
    jobs = "Order,SKU,Family,Hours\nA,S1,Red,1\n"
    assert read(jobs, setups="to_sku,time\nS1,1\n").family == ("S1",)
    assert read(jobs, setups="to,time\nRed,1\n").family == ("Red",)


def test_a_family_counts_only_beside_setups_or_rates(read):
    assert read().family is None
    assert "Family" in read().extra


def test_setups_with_no_date_or_price_minimise_the_makespan(read):
    problem = read("Order,Tool #,Hours,Release\nA,7,2,0\nB,8,4,1\n", setups=1)
    assert (problem.costs, problem.family) == (dw.Costs(makespan=1), ("7", "8"))


@pytest.mark.parametrize(
    "rates",
    [
        RATES,
        "Product,Machine,Hours per 49 pieces\nRed,L1,1\nRed,L2,0.5\nWhite,L2,0.49\nBlue,L1,1\n",
        "Job,Machine,Time (h)\nA,L1,1\nA,L2,0.5\nB,L2,2\nB,L1,\n",
        RATES + "White,L1,0\n",
    ],
)
def test_rates_give_the_times(read, rates):
    problem = read(BOOK + "Total,,249,\n" * ("Job" not in rates), rates=rates)
    assert times(problem) == {"L1": [1, INF], "L2": [0.5, 2]}
    assert problem.jobs.time.tolist() == [0.5, 2]


def test_jobs_beside_rates_need_no_number(read):
    problem = read("Order,Family\nA,Red\n\nB,Red\n", rates="Family,Line,Minutes\nRed,L1,30\n")
    assert times(problem) == {"L1": [30, 30]}


def test_quantities_do_not_hide_a_placeholder(read):
    jobs = "Order,Family,Quantity,Due date\nA,Red,900000,2027-01-05\nB,White,1,2099-12-31\n"
    assert read(jobs, rates=RATES, **WEEK).window.due.tolist() == [16, INF]


@pytest.mark.parametrize("header", ["Machine", "Allowed lines", "Compatible_Machines"])
def test_lists_of_machines(read, header):
    problem = read(f'Order,Hours,Due,{header}\nA,2,4,"L1, L3"\nB,4,6,l3|L2\nC,6,8,\n')
    assert times(problem) == {"L1": [2, INF, 6], "L3": [2, 4, 6], "L2": [INF, 4, 6]}


def test_machines_and_their_stops(read):
    machines = "line_name,initial_sku,available_from_hour,Speed\nL1,red,3,2\nL2,-,,\n"
    stops = "line_name,start_hour,end_hour,reason\nl1,4,5,Oil\n,7,9,Power\n,-4,-2,Over\n"
    assert read(machines=machines, stops=stops, setups=1).machines == (
        dw.Machine("L1", speed=2, ready=3, family="Red", stops=[(4, 5), (7, 9)]),
        dw.Machine("L2", stops=[(7, 9)]),
    )


@pytest.mark.parametrize(
    ("row", "stop"),
    [
        ("2027-01-04 14:00,2027-01-05 11:00", (6, 11)),
        ("2027-01-05,2027-01-05", (8, 16)),
        ("2027-01-04 14:00,2027-01-05 00:00", (6, 8)),
        ("1/4/2027 14:00,1/5/2027", (6, 16)),
    ],
)
def test_stops_in_dates(read, row, stop):
    problem = read("Order,Hours,Due date\nA,2,1/15/2027\n", stops=f"From,To\n{row}\n", **WEEK)
    assert problem.machines[0].stops == (stop,)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"setups": "From,To,Time\nRed,White,3\n"}, "from 'white' to 'Red'"),
        ({"setups": "From,To,Time\nRed,Wite,3\n"}, "no setup for 'white'"),
        ({"setups": PAIRS + "red,white,4\n"}, "row 4.*another time"),
        ({"setups": PAIRS + "Red,Blue,\n"}, "row 4.*missing"),
        ({"setups": PAIRS + "Red,Blue,2-3\n"}, "row 4.*not a number"),
        ({"setups": PAIRS + "Red,Blue,-1\n"}, "row 4.*negative"),
        ({"setups": PAIRS + "Red,Blue,inf\n"}, "row 4.*finite"),
        ({"setups": PAIRS + "Red,Blue,1,5\n"}, "row 4 has 4 cells"),
        ({"setups": "From,To,Time (shifts)\nRed,White,3\n"}, "'shifts' in the header"),
        ({"setups": "From,To,Time,Cost per hour\nRed,White,3,1\n"}, "in the header"),
        ({"setups": "From,To,Time,Duration\nRed,White,3,1\n"}, "mean the same"),
        ({"setups": ",Red,White\nRed,,3\nBlue,1,\n"}, "only one of them has 'White', 'Blue'"),
        ({"setups": ",Red,White\nRed,,3,4\nWhite,1,\n"}, "under no family"),
        ({"setups": "To / from,Red,White\nRed,,3\nWhite,1,\n"}, "its corner"),
        ({"setups": "a,b\n1,2\n"}, "needs the columns 'from', 'to'"),
        ({"jobs": "Order,Time,Due\nA,2,4\n", "setups": "5 min"}, "name no unit"),
        ({"jobs": "Order,Time (h),Due\nA,2,4\n", "setups": PAIRS}, "no column 'family'"),
        ({"jobs": JOBS + "D,,1,1\n", "setups": PAIRS}, "row 5, column 'Family'.*missing"),
        (
            {
                "jobs": "Order,Family,Hours,Due,Late cost (€/h)\nA,Red,2,4,1\n",
                "setups": "To,Time,Cost ($)\nRed,1,1\n",
            },
            "currencies",
        ),
        ({"machines": "Machine\nL1\nl 1\n"}, "row 3.*twice"),
        ({"machines": "Machine,Speed\n"}, "no machine"),
        ({"machines": "Machine,Speed (pcs/h)\nL1,500\n"}, "in the header"),
        ({"machines": "Machine,Hours\nL1,8\n", **WEEK}, "row 2, column 'Hours'"),
        ({"machines": "Machine,Hours\nL1,8-16\n"}, "needs --start"),
        ({"machines": "Machine,Hours\nL1,8-16\n", "lateness": "working"}, "drop --lateness"),
        ({"machines": "Machine,Ready\nL1,10:00\n", **WEEK}, "needs its date"),
        ({"machines": "Line\nL1\n", "stops": "Line,From,To\nL9,1,2\n"}, "no machine 'L9'"),
        ({"jobs": "Job,Time,Machine\nA,2,L1|L9\n", "machines": "Line\nL1\n"}, "row 2.*'L9'"),
        ({"stops": "From,To\n2,1\n"}, "row 2.*ends before"),
        ({"stops": "From,To\n2,\n3,4\n"}, "row 2.*missing"),
        ({"stops": "From,To\n2027-01-04,2027-01-05\n"}, "needs --start"),
        ({"jobs": BOOK + "C,Blue,1,1\n", "rates": RATES}, "no rate for the family 'Blue'"),
        ({"jobs": BOOK + "C,Red,,1\n", "rates": RATES}, "row 4, column 'Quantity'.*missing"),
        ({"jobs": BOOK, "rates": RATES + "Red,L1,5\n"}, "row 5.*another rate"),
        ({"jobs": BOOK, "rates": "Job,Line,Hours\nA,L1,1\nB,L1,1\nZ,L1,1\n"}, "no job 'Z'"),
        ({"jobs": "Job,Family,Qty,Line\nA,White,1,L1\n", "rates": RATES}, "'A'.*has a rate"),
        ({"rates": RATES}, "need a column 'quantity'"),
        ({"lateness": "clock"}, "needs --start"),
        ({"lateness": "wall"}, "'working' or 'clock'"),
        ({"jobs": "Job,Time (days)\nA,2\n", "lateness": "clock", **WEEK}, "work in hours"),
        ({"jobs": "Job,Hours\nA,1e6\n", "lateness": "clock", **WEEK}, "200 years"),
        ({"jobs": "workload,exponent,resource_cost\n1,1,1\n", "setups": 1}, "convex"),
    ],
)
def test_refusals(read, options, cause):
    with pytest.raises(dw.InputError, match=cause):
        read(**options)


def test_a_saved_problem_takes_no_table(read, tmp_path):
    dw.save(read(), tmp_path / "saved.json")
    with pytest.raises(dw.InputError, match="--setups cannot change a saved problem"):
        read(tmp_path / "saved.json", setups=1)


def test_finished_work_is_left_out(read):
    jobs = (
        "Order,Quantity,Produced,Pieces per hour,Due,Status\nA,8,0,,1,Done\nB,9,0,1,1,CANCELLED\n"
        "C,9,6,1,1,In progress\nD,7,,1,1,On hold\nE,5,6,1,1,\n"
    )
    problem, said = notes(lambda: read(jobs))
    assert (problem.jobs.name, problem.jobs.time.tolist()) == (("C", "D"), [3, 7])
    assert problem.extra["Status"] == ("In progress", "On hold")
    assert "done or cancelled: rows 2, 3" in said
    assert "taken to mean open: 'On hold'" in said
    assert read(jobs.replace("Quantity", "Remaining qty")).jobs.time.tolist() == [9, 7, 5]
    with pytest.raises(dw.InputError, match="row 4, column 'Produced': it is negative"):
        read(jobs.replace("9,6", "9,-6"))
    with pytest.raises(dw.InputError, match="nothing to plan"):
        read("Order,Hours,Status\nA,1,done\n")
    _, said = notes(lambda: read("Order,Hours,Produced,Due\nA,1,5,1\n"))
    assert "plans ignore the file's produced quantities" in said


def test_a_product_in_parquet_is_both_name_and_family(read, tmp_path):
    columns = {"Product": ["A", "B"], "Hours": [1, 2], "Status": ["done", "open"]}
    pl.DataFrame(columns).write_parquet(tmp_path / "jobs.parquet")
    problem = read(tmp_path / "jobs.parquet", setups=1)
    assert (problem.jobs.name, problem.family) == (("B",), ("B",))
    assert problem.extra == {"Status": ("open",)}


@pytest.mark.parametrize(
    ("jobs", "rates"),
    [(BOOK, RATES), ("Order,Qty,Produced,Pieces per hour\nA,4,,1\nB,4,2,1\n", None)],
)
def test_large_files_are_read_as_small_ones(read, monkeypatch, jobs, rates):
    small = read(jobs, rates=rates)
    monkeypatch.setattr(delimited, "BULK_BYTES", 0)
    assert read(jobs, rates=rates) == small


def test_a_title_is_no_header(read):
    problem = read(machines="Equipment\n\nLine,Speed\nL1,2\n")
    assert problem.machines == (dw.Machine("L1", speed=2),)


def test_a_workbook_is_read_as_its_files_are(read, workbook):
    tables = {"machines": "Line,Set up for\nL2,Red\nL1,\n", "rates": RATES, "setups": PAIRS}
    stops = [["Line", "From", "To"], ["L1", datetime(2027, 1, 4, 9), datetime(2027, 1, 4, 10)]]
    book = workbook(
        Speeds=RATES, Orders=BOOK, Lines=tables["machines"], Setups=PAIRS, Maintenance=stops
    )
    tables["stops"] = "Line,From,To\nL1,1,2\n"
    assert read(book, **WEEK) == read(BOOK, **tables, **WEEK)
    assert read(BOOK, **dict.fromkeys(tables, book), **WEEK) == read(book, **WEEK)
    assert read(book, setups="none", **WEEK).setups is None
    assert read(book, setups=2, **WEEK).setups == dw.Setups(2)


def test_a_merged_machine_does_not_stop_the_others(read, workbook):
    stops = "Line,From,To\nL1,1,2\n,3,4"
    book = workbook("A2:A3", Orders=JOBS, Lines="Line\nL1\nL2", Stops=stops)
    assert [machine.stops for machine in read(book).machines] == [((1, 2), (3, 4)), ()]


@pytest.mark.parametrize(
    ("sheets", "options"),
    [
        ({"Rates": "Machine,Wage\nL1,30"}, {}),
        ({"Setups": PAIRS + "Red,Blue,soon"}, {}),
        ({"Machines": "Machine,Hours\nL1,8"}, {}),
        ({"Stops": "Line,From,To\nL1,1,2"}, {"machines": 2}),
        ({"Setups": PAIRS}, {"window": dw.CommonWindow()}),
        ({"Setups": PAIRS}, {"costs": dw.Costs(tardiness=1), "columns": {"Due": "ignore"}}),
    ],
)
def test_a_sheet_that_cannot_be_used_is_a_caveat(read, workbook, sheets, options):
    problem, said = notes(lambda: read(workbook(Orders=JOBS, **sheets), **options))
    assert problem == read(**options)
    assert f"plans ignore the file's other sheets: {next(iter(sheets))!r}" in said


def test_a_sheet_called_lines_may_hold_the_jobs(read, workbook):
    book = workbook(Cover="Plan", Lines="Order,Line,Time\nA,L1,2\nB,L2,3")
    assert read(book).jobs.time.tolist() == [2, 3]


@pytest.mark.parametrize("options", [{"rates": "none"}, {"machines": 3}, {"window_share": 0.5}])
def test_changeovers_are_never_taken_for_the_jobs(read, workbook, options):
    with pytest.raises(dw.InputError, match="'Orders': no column for time"):
        read(workbook(Changeovers=PAIRS, Orders=BOOK, Rates=RATES), **options)


def test_a_sheet_that_does_not_fit_is_an_error(read, workbook):
    with pytest.raises(dw.InputError, match=r"no setup for 'white'.*--setups none"):
        read(workbook(Orders=JOBS, Setups="To,Time\nRed,1"))


@pytest.mark.parametrize(
    ("hours", "late"), [("Mon-Fri 6-22", 66), ("2027-01-09 6-14; Mon-Fri 6-22", 58)]
)
def test_clock_time_counts_the_weekend(read, hours, late):
    jobs = "Order,Hours,Due date,Late cost per day\nA,20,2027-01-08,24\n"
    problem = read(jobs, start="2027-01-08 14:00", hours=hours, lateness="clock")
    assert dw.solve(problem).objective == late


def test_machines_keep_their_own_hours_and_share_the_holidays(read):
    machines = "Machine,Hours\nOld,Mon-Fri 6-22\nNew,\n"
    old, new = read(machines=machines, holidays="2027-01-05", **WEEK).machines
    assert old.stops[:2] == ((0, 6), (22, 54))
    assert new.stops[:2] == ((0, 8), (16, 56))


@pytest.mark.parametrize(
    ("column", "options", "end"),
    [
        ("Release", {}, 24 * 700 + 10),
        ("Due", {"costs": dw.Costs(earliness=1, tardiness=1)}, 24 * 700 + 10),
        ("Note", {"stops": "From,To\n0,16804\n"}, 24 * 700 + 10),
    ],
)
def test_time_off_lasts_beyond_any_wait(read, column, options, end):
    cell = {"Due": 24 * 700 + 10}.get(column, 24 * 700 + 4)
    problem = read(f"Job,Hours,{column}\nA,2,{cell}\n", lateness="clock", **options, **WEEK)
    assert problem.machines[0].stops[-1][0] > end


def test_time_off_lasts_beyond_all_work_and_setups(read):
    problem = read("Job,Hours\nA,400\nB,400\n", setups=400, lateness="clock", **WEEK)
    assert dw.solve(problem).objective == 24 * (7 * 29 + 4) + 16


def test_extra_shifts_join_the_week():
    hours = "Mon-Fri 8-16; 2027-01-04 14-18; 2027-01-05, 2027-01-09 22:00-02:00"
    calendar = dw.Calendar("2027-01-04", hours, ["2027-01-05"])
    days = ["2027-01-05", "2027-01-06", "2027-01-09", "2027-01-11", "2027-01-18"]
    assert calendar.to_time(days).tolist() == [10, 12, 38, 42, 82]
    assert str(calendar.to_dates(9)) == "2027-01-04T17:00:00"
    assert calendar != calendar.replace(hours="Mon-Fri 8-16")


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        ("2027-01-09 8-12", "only single dates"),
        ("Mon 8-16; Sat 2027-01-09 8-12", "no weekday beside it"),
        ("Mon 8-16; 2027-02-30 8-12", "is no date"),
        ("Mon 8-16; 2027-01-09", "does not end in a shift"),
    ],
)
def test_refused_extra_shifts(hours, cause):
    with pytest.raises(dw.InputError, match=cause):
        dw.Calendar("2027-01-04", hours)


CICIRELLO = (
    "Problem Instance: 1\nProblem Size: 2\nBegin Problem Specification\nProcess Times:\n5\n6\n"
    "Weights:\n0\n2\nDuedates:\n7\n8\nSetup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\n"
    "End Problem Specification\n"
)


def test_cicirellos_files(read):
    setups = dw.Setups([[0, 3], [4, 0]], first=[1, 2])
    jobs, costs = dw.Jobs([5, 6]), dw.Costs(tardiness=[0, 2])
    assert read(CICIRELLO) == dw.Problem(jobs, costs, dw.DueDates([7, 8]), setups=setups)
    assert read(CICIRELLO, setups="none").setups is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("End Problem Specification", "", "cut short"),
        ("5\n6\n", "5\n", "announces 2 jobs"),
        ("1\t0\t4\n", "", "need 4 setups"),
        ("1\t0\t4", "1\t2\t4", "line 17"),
        ("1\t0\t4", "0\t1\t3", "no setup from 1 to 0"),
        ("1\t0\t4", "1\t0\t4\n1\t0\t5", "from 1 to 0 comes twice"),
    ],
)
def test_damaged_files_of_cicirellos(read, old, new, cause):
    with pytest.raises(dw.InputError, match=cause):
        read(CICIRELLO.replace(old, new))


@pytest.mark.parametrize(
    "cell", ["all", "Any", "L1/L2", "L1 or L2", "L1+L2", "L1 & L2", "L1 and L2", "L1 L2"]
)
def test_no_way_to_allow_two_machines_makes_a_third(read, cell):
    problem = read(f"Order,Machine,Hours,Due\nA,{cell},1,9\nB,L1,2,9\nC,L2,3,9\n")
    assert times(problem) == {"L1": [1, 2, INF], "L2": [1, INF, 3]}


def test_a_name_whose_parts_are_not_all_machines_stays_one_name(read):
    book = "Order,Machine,Hours,Due\nA,Saw/Drill,1,9\nB,Saw,2,9\nC,Saw 2,3,9\n"
    problem, said = notes(lambda: read(book))
    assert problem.machines == ("Saw/Drill", "Saw", "Saw 2")
    assert "a list needs commas: 'Saw/Drill'" in said


@pytest.mark.parametrize("cell", ['"L1,L2"', "All", "L1/L2"])
def test_a_row_of_any_table_may_list_machines(read, cell):
    rates = f"Family,Line,Time (h)\nRed,{cell},4\nWhite,L1,5\nWhite,L2,6\n"
    problem = read(BOOK, rates=rates, stops=f"Line,From,To\n{cell},1,2\n")
    assert times(problem) == {"L1": [4, 5], "L2": [4, 6]}
    assert [machine.stops for machine in problem.machines] == [((1, 2),)] * 2


@pytest.mark.parametrize("last", ["Total,3", ",\nUpdated by Anna,", "```,"])
def test_a_total_or_a_footer_is_no_machine(read, last):
    problem, said = notes(lambda: read(machines=f"Line,Speed\nL1,1\nThe new line,\n{last}\n"))
    assert [machine.name for machine in problem.machines] == ["L1", "The new line"]
    assert "left out as totals or remarks" in said


def test_percentages_are_shares(read, workbook):
    problem = read(machines="Line,Speed %\nL1,100\nL2,50\n")
    assert [machine.speed for machine in problem.machines] == [1, 0.5]
    header = ["Order", "Quantity", "Produced", "Time per piece (h)", "Due"]
    path = workbook(Orders=[header, ["A", 400, 0.5, 1, 9], ["B", 300, 1, 1, 9]])
    book = openpyxl.load_workbook(path)
    book.active["C2"].number_format = book.active["C3"].number_format = "0%"
    book.save(path)
    assert dw.read_problem(path).jobs.time.tolist() == [200]


@pytest.mark.parametrize(
    ("title", "time"),
    [("Changeover times in minutes", 0.5), ("Setups (min)", 0.5), ("In week 2", 30)],
)
def test_a_title_may_name_the_unit(read, title, time):
    for table in (
        ",Red,White\nRed,0,30\nWhite,30,0\n",
        "From,To,Time\nRed,White,30\nWhite,Red,30\n",
    ):
        assert read(setups=f"{title}\n{table}").setups.time["Red", "white"] == time


def test_a_stop_from_a_date_cell_to_the_same_lasts_that_day(workbook):
    day, hour = datetime(2027, 1, 5), datetime(2027, 1, 6, 9)
    stops = [["From", "To"], [day, day], [hour, hour.replace(hour=10)]]
    problem = dw.read_problem(workbook(Orders=JOBS, Stops=stops), **WEEK)
    assert problem.machines[0].stops == ((8, 16), (17, 18))


def test_an_order_with_no_due_date_needs_no_price(read):
    book = "Order,Hours,Due,Late cost per hour\nA,1,5,7\nB,1,{},\n"
    assert read(book.format("")).costs.tardiness.tolist() == [7, 0]
    with pytest.raises(dw.InputError, match="the value is missing"):
        read(book.format(5))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"jobs": BOOK, "rates": RATES.replace("98", "inf")}, "row 3.*must be finite"),
        (
            {"stops": "From,To\n2027-01-09 12:00,2027-01-09 08:00\n"},
            "from 2027-01-09 12:00 to 2027-01-09 08:00",
        ),
        (
            {"jobs": "Order,Hours,Window start,Due date\nA,1,2027-01-08,2027-01-05\n"},
            "is 2027-01-08 00:00, after the job's due date of 2027-01-06 00:00",
        ),
    ],
)
def test_errors_say_what_was_written(read, given, cause):
    with pytest.raises(dw.InputError, match=cause):
        read(**given, **WEEK)


def test_jobs_that_need_a_faulty_sheet_of_rates_blame_that(workbook):
    with pytest.raises(dw.InputError, match="sheet 'Rates'.*another rate there; and without"):
        dw.read_problem(workbook(Orders=BOOK, Rates=f"{RATES}Red,L1,50\n"))
