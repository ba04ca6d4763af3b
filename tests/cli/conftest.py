"""Run commands in a folder that holds the workshop's jobs."""

import shlex
import shutil
from pathlib import Path

import pytest

from duewindow._cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copy(EXAMPLES / "workshop.csv", tmp_path / "jobs.csv")
    shutil.copy(EXAMPLES / "workshop-rush.csv", tmp_path / "rush.csv")
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        assert main(shlex.split(line)) == code
        return capsys.readouterr()

    return run
