"""Standard streams that are closed, cut short, or opened to append."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell"),
    pytest.mark.usefixtures("run"),
]


def shell(arguments, code=0, **streams):
    command = f"{shlex.quote(sys.executable)} -m duewindow {arguments}"
    done = subprocess.run(command, shell=True, stderr=subprocess.PIPE, text=True, **streams)
    assert done.returncode == code, done.stderr
    return done.stderr


def test_appending_to_a_log_keeps_its_lines():
    Path("log").write_text("earlier\n")
    shell("solve jobs.csv --alpha 1 -o /dev/stdout >> log")
    assert Path("log").read_text().startswith("earlier\nThis plan is optimal")


@pytest.mark.parametrize("closed", [">&-", "<&- >&- 2>&-"])
def test_a_file_is_written_with_the_streams_closed(closed):
    shell(f"solve jobs.csv --alpha 1 -o plan.json {closed}")
    assert json.loads(Path("plan.json").read_text())["status"] == "optimal"
    shell(f"verify plan.json {closed}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve jobs.csv >&-", "standard output is closed"),
        ("generate 3 -o /dev/stdout >&-", "cannot be written"),
        ("solve - <&-", "standard input: cannot be read"),
    ],
)
def test_a_closed_stream_that_is_needed_is_an_error(arguments, message):
    assert message in shell(arguments, 2)


@pytest.mark.parametrize("flags", ["", "--format csv 2>&1"])
def test_the_plot_is_drawn_when_the_reader_has_left(flags):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        shell(f"solve jobs.csv --plot chart.png {flags}", 141, stdout=pipe)
    assert Path("chart.png").read_bytes().startswith(b"\x89PNG")
