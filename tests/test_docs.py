"""The manual's examples run, and print what it says."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import duewindow as dw
from duewindow._cli.main import BAD_INPUT, FAILED, INTERRUPTED, PIPE_CLOSED, main
from duewindow._cli.parser import build_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [
    page for page in PAGES if re.search("```(python|pycon|console)", page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(session, clear_globs=False).failed
            names = session.globs
        elif language == "console":
            for step in code.replace("\\\n", "").split("$ duewindow ")[1:]:
                command, _, shown = step.partition("\n")
                capsys.readouterr()
                assert main(shlex.split(command)) == 0
                printed = capsys.readouterr().out
                assert not shown or doctest.OutputChecker().check_output(
                    shown, printed, doctest.ELLIPSIS
                ), printed


def links(page):
    """Return the file and the anchor of each link. A link with no file stays on its page."""
    targets = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8"))
    return [(page.parent / file if file else page, anchor) for file, anchor in targets]


def anchors(page):
    """Return the anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert [file.name for file, _ in links(page) if not file.exists()] == []
    to_headings = [(file, anchor) for file, anchor in links(page) if anchor]
    assert [
        (file.name, anchor) for file, anchor in to_headings if anchor not in anchors(file)
    ] == []


def test_the_readme_links_to_every_page():
    readme, *manual = PAGES
    assert set(manual) - {file for file, _ in links(readme)} == set()


def test_every_name_and_flag_is_documented():
    library, files = ((ROOT / "docs" / f"{n}.md").read_text("utf-8") for n in ("library", "files"))
    assert [name for name in dw.__all__ if f"`{name}" not in library] == []
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for c in commands for action in c._actions for flag in action.option_strings}
    assert flags - {"-h"} - whole_flags(files) == set()


def whole_flags(text):
    return set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text))


def test_a_longer_flag_does_not_document_a_shorter_one():
    assert whole_flags("`--window-start-cost`, `--output` and `-o`") == {
        "--window-start-cost",
        "--output",
        "-o",
    }


def test_every_exit_code_is_documented():
    codes = re.findall(r"^\| (\d+) \|", (ROOT / "docs" / "files.md").read_text("utf-8"), re.M)
    assert list(map(int, codes)) == [0, FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED]
