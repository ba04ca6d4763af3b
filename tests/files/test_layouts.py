"""Tables as planners, students and papers lay them out."""

import re

import pytest

import duewindow as dw
from tests.files.helpers import noted, read

HEAD, BODY = "job,time\n", "Frame,15\nAxle,4\nDrum,8\n"
TABLE = HEAD + BODY
JOBS = dw.Jobs([15, 4, 8], name=["Frame", "Axle", "Drum"])
# Each file, and what its notes must say.
SAME = {
    "total and average": (TABLE + "Total time,27\nAverage time,9\n", "totals: rows 5, 6"),
    "statistics": (TABLE + "Max,15\nMin,4\nCount,3\n", "totals: rows 5, 6, 7"),
    "rounded mean": (TABLE.replace("4", "4.0") + "\nMittelwert,9.0\n", "totals: row 6"),
    "total on top": (HEAD + "All jobs,27\n" + BODY, "totals: row 2"),
    "subtotals": (
        HEAD + "Frame,15\nFrame Total,15\nAxle,4\nDrum,8\nParts total,12\nGrand Total,27\n",
        "totals: rows 3, 6, 7",
    ),
    "averages of groups": (
        HEAD + "Frame,15\nFrame Average,15\nAxle,4\nDrum,8\nGrand Average,9\n",
        "totals: rows 3, 6",
    ),
    "title that is a header's word": ("Crash\n" + TABLE, "row 2 is the header"),
    "title like a header": ("Project,Hours\nThing,time\n" + BODY, "row 2 is the header"),
    "unnamed subtotal": (TABLE.replace("Drum", ",19\nDrum"), "totals: row 4"),
    "settings": (TABLE + ",\nDue date,20\nShift length,8\n", "settings.*rows 6, 7"),
    "greek settings": (TABLE + "\nalpha,1\nbeta,2\n", "settings.*rows 6, 7"),
    "settings with no gap": (TABLE + "Due date:,20\nPenalty per hour,3\n", "settings.*rows 5, 6"),
    "remark": (TABLE + "Source: ERP, week 3, draft\n", "remarks: row 5"),
    "sentence": (TABLE + "Ask the foreman\n", "remarks: row 5"),
    "signature": (TABLE + "\nPlanner,Anna\n", "remarks: row 6"),
    "comment": (TABLE.replace("Axle", "# small parts\nAxle"), "remarks: row 3"),
    "fence": (f"```csv\n{TABLE}```\n", "remarks: row 6"),
    "other table": (TABLE + "\nmachine,capacity\nLathe,40\n", "another table: rows 6, 7"),
    "across": ("Job,Frame,Axle,Drum\nTime,15,4,8\n", "across"),
    "across with a total": ("Job\tFrame\tAxle\tDrum\tTotal\np\t15\t4\t8\t27\n", "column 5"),
    "spaces": (TABLE.replace(",", " "), "^$"),
    "spaced headers": ("job processing time due date\nFrame 15 9\nAxle 4 9\nDrum 8 9\n", "due"),
    "tabs": ("job\t\ttime\tdue\nFrame\t15\t30\nAxle\t\t4\t20\nDrum\t8\t45\n", "due"),
    "tabs past the header": ("job\ttime\nFrame\t15\nAxle\t\t4\nDrum\t8\n", "^$"),
    "markdown": ("|job|time|\n|:--|--:|\n|Frame|15|\n|Axle|4|\n|Drum|8|\n|**Sum**|**27**|", "6"),
    "full-width commas": (TABLE.replace(",", "，"), "^$"),
    "row of units": (HEAD + ",[h]\n" + BODY, "^$"),
    "two languages": ("工件,加工时间\n" + TABLE, "^$"),
    "header in two rows": ("Job,Planning data\n,time\n" + BODY, "^$"),
    "unknown name": ("Thing,time\n" + BODY, "'Thing' is taken for the names"),
}


@pytest.mark.parametrize("kind", SAME)
def test_only_the_jobs_are_read(kind):
    jobs, notes = noted(SAME[kind][0])
    assert jobs == JOBS
    assert re.search(SAME[kind][1], notes)


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ("Max,15\n", "no totals of other rows: row 5"),
        ("Total rebuild,9\n", "no totals of other rows: row 5"),
        ("\nWindow frame,9\n", "stand apart from the others: row 6"),
        ("Hours per day,9\n", "stand apart from the others: row 5"),
        ("Total,27\nSpare,9\n", "stand apart from the others: row 6"),
        ("# Lid,9\n", "commented out: row 5"),
        ("\njob,time\nLid,9\n", "header comes again in row 6"),
        ("Axle,9\n", "share a name, such as 'Axle', in rows 3, 5"),
    ],
)
def test_a_doubtful_row_stays_a_job_with_a_note(more, note):
    jobs, notes = noted(TABLE + more)
    assert len(jobs) == 4
    assert note in notes


@pytest.mark.parametrize(
    "rows",
    [
        "Alpha,1\nBeta,2\n\nGamma,4\nDelta,9\n",
        "Door,1\nRoof,2\nWall,4\nWindow,9\n",
        "Door,1\nAll bolts,1\nWall,4\nRoof,9\n",
        "Door,1\nRoof,2\nMin,1\nPaint all,9\n",
        "Door,1\nRoof,2\nWall,4\n\nBeta,9\n",
        "Door,1\nRoof,2\nWall,4\n\nCure 2 h,9\n",
        '5" pipe,1\n6" pipe,2\n"Tee\nlarge",4\nCap,9\n',
    ],
)
def test_ordinary_names_stay_jobs(rows):
    assert len(read(HEAD + rows)) == 4


def test_a_job_called_total_counts_towards_the_total():
    assert read(TABLE + "Total rebuild,9\nLid,1\nTotal,37\n").time.tolist() == [15, 4, 8, 9, 1]


def test_a_chance_sum_in_time_alone_is_a_job():
    assert (
        len(read("job,time,min_time,cost slope\na,3,1,1\nb,4,2,1\nPaint all,7,5,1\nc,9,1,1")) == 4
    )


def test_rows_with_all_their_cells_are_no_settings():
    rows = "job,time,min_time,cost slope\na,3,1,1\n\nAgree price,4,2,1\nSet budget,9,5,1"
    assert len(read(rows)) == 3


def test_a_first_row_that_sums_the_others_gets_a_note():
    assert "row 2 equals the sum of the rows under it" in noted(HEAD + "Project,27\n" + BODY)[1]


def test_jobs_named_like_symbols_are_no_header():
    assert read("Step,Needs,Duration\nA,,3\nP,A,5\nB,P,4\n").time.tolist() == [3, 5, 4]
    assert read("Job,P,Q,R\nProcessing time,3,5,4\nDue date,9,9,9\n").name == ("P", "Q", "R")
    assert read("job,p,x\nTime,3,1\nQ,5,1\n").time.tolist() == [3, 5]
    assert read("Job,P,Q\np,3,5\n").name == ("P", "Q")
    assert read("job,p,x,y\nP,3,1,1\nQ,5,1,1\n").time.tolist() == [3, 5]


def test_a_name_in_spaced_text_may_have_several_words():
    assert read("job time\nRear axle 4\nDrum 8\n").name == ("Rear axle", "Drum")
    assert read("job operator time\nAxle Lathe 4\n") == dw.Jobs([4], name=["Axle"])
    assert read("job      time\nAxle 2   4\n") == dw.Jobs([4], name=["Axle 2"])


def test_a_short_row_in_spaced_text_gets_a_note():
    assert "too few cells in row 3" in noted("job time due\nAxle 4 9\nDrum 8\n")[1]


def test_the_users_codes_are_the_names():
    assert read("time,Ref\n3,J7\n5,J2\n").name == ("J7", "J2")
    assert read("machine,time\nLathe,3\nMill,5\n").name is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + '"Frame,15\nAxle,4\nDrum",8\n', "quotes in lines 2 and 4 join several rows"),
        ('job,time,note\na,1,"\nb,2,"\n', "quotes in lines 2 and 3"),
        (TABLE + "Lid\n", "row 5, column 'time': the value is missing"),
        (TABLE + "Lid,tbd\n", "'tbd' is not a number"),
        (HEAD + "Lid,h\n" + BODY, "row 2, column 'time': 'h' is not a number"),
        (TABLE + "Total hours,40\n", "is not the sum"),
        ("job\ttime\tnote\na\t\t6\n", "the value is missing"),
        ("job,time,job,time\na,1,b,2\n", "two columns are called 'job'"),
        ("Job,a1,a2\nTime,3,x,5\n", "column 3, row 'Time': 'x' is not a number"),
        ("<!DOCTYPE html><table><tr><td>time", "HTML"),
        ("<html><table>".encode("utf-16"), "HTML"),
        (
            "position,job,name,start,completion,time,earliness,tardiness\n1,0,a,0,3,3,0,0",
            "schedule",
        ),
    ],
)
def test_what_would_be_misread_is_refused(content, message):
    with pytest.raises(dw.InputError, match=message):
        read(content)


def test_a_given_header_never_hides_the_files_own():
    with pytest.raises(dw.InputError, match="--header is for a file with no header"):
        read(TABLE, header="name,time")


def test_a_number_taken_for_a_header_gets_a_note():
    assert "if it is a job" in noted("12\n7\n", columns={"12": "time"})[1]
