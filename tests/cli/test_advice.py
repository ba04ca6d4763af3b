"""The flags that a message suggests do what it says, when pasted into a shell."""

import re
from pathlib import Path

import pytest

import duewindow as dw
from duewindow._cli.main import main
from tests.files.helpers import book

FLAG = re.compile(r"--(?:column|header|encoding|decimal|totals)[ =](?:(?:'[^']*'|\"'\")+|[^\s;)]+)")
# A file, which of the suggested flags to take, and the times or names that must come out.
ADVICE = [
    ("12\n7\n20\n", [0], [12, 7, 20]),
    ("12 7 20\n", [0], [12, 7, 20]),
    ("a,3,x\nb,4,y\n", [0], [3, 4]),
    ("1\t12\n2\t7\n", [0], [12, 7]),
    ("21 4 5\n7 1 15\n", [0], [21, 7]),
    ("p,a,b\n21,4,5\n7,4,5\n", [1, 2], [21, 7]),
    ("job;time\na;1.234\n", [0], [1.234]),
    ("job,time\na,3\nTotal,5\n", [0], [3]),
    ("job,time\na,3\nTotal,5\n", [1], [3, 5]),
    ("job,time\na,3\nb,4\nDue date,9\n", [0], [3, 4, 9]),
    ("job,time,duration\na,3,4\n", [0], [3]),
    ('job,"Procesing\ntime"\na,3\n', [0], [3]),
    ("job,Jobs' duraton\na,3\n", [0], [3]),
    ("time,crash time,crash cost\n9,5,8\n", [0], [9]),
    ("time,crash time,crash cost\n9,5,8\n", [1], [9]),
    ("time,late cost\n3,1\n4,\n", [0], [3, 4]),
    ("time,late cost\n3,1\n4,high\n", [0], [3, 4]),
    ("time,unit\n2,h\n1,shift\n", [0], [2, 1]),
    ("time,weight\n3,2\n", [0], [3]),
    (",time\na,3\n", [0], [3]),
    (book(a=[["job", "time"], ["=ROW()", 3]]), [0], [3]),
]


@pytest.mark.parametrize(("content", "taken", "times"), ADVICE, ids=range(len(ADVICE)))
def test_advice_works(run, capsys, content, taken, times):
    Path("file").write_bytes(content.encode() if isinstance(content, str) else content)
    main(["check", "file"])
    said = capsys.readouterr()
    flags = FLAG.findall(said.err + said.out)
    output = run(f"solve file {' '.join(flags[k] for k in taken)} -o plan.json")
    assert dw.load("plan.json").problem.jobs.time.tolist() == times
    assert not set(FLAG.findall(output.err)) & {flags[k] for k in taken}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Śruba", "Kołnierz"]),
        ("cp1250", ["Šroub", "Příruba"]),
        ("cp1251", ["Болт", "Фланец"]),
        ("cp1253", ["Βίδα", "Άξονας"]),
        ("cp1254", ["Cıvata", "Flanş"]),
        ("cp850", ["Flügel", "Stößel"]),
        ("mac_roman", ["Flügel", "Écrou"]),
        ("big5", ["螺絲", "法蘭盤"]),
        ("cp932", ["ボルト", "軸受"]),
        ("cp949", ["볼트", "플랜지"]),
    ],
)
def test_a_code_page_is_found_or_named(run, capsys, encoding, names):
    Path("file").write_bytes(f"name,time\n{names[0]},3\n{names[1]},4\n".encode(encoding))
    main(["check", "file"])
    output = capsys.readouterr()
    if not all(name in output.out for name in names):
        assert f"--encoding {encoding}" in output.err
        assert names[1] in run(f"check file --encoding {encoding}").out
