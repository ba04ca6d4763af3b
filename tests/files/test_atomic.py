"""Saving respects what the target is."""

import os
import stat

import pytest

import duewindow as dw
from duewindow._files.output.atomic import replacing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


def write(path):
    with replacing(path) as file:
        file.write(b"new")


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "link").symlink_to("real")
    write(tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


def test_the_mode_is_kept(tmp_path):
    (tmp_path / "plan").write_text("old")
    (tmp_path / "plan").chmod(0o710)
    write(tmp_path / "plan")
    assert stat.S_IMODE((tmp_path / "plan").stat().st_mode) == 0o710


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(tmp_path / "pipe")
        assert reader.read() == b"new"
    assert (tmp_path / "pipe").is_fifo()


def test_an_open_stream_is_written_where_it_stands(tmp_path):
    (tmp_path / "log").write_text("old ")
    with open(tmp_path / "log", "a") as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        write(tmp_path / "link")
        log.write(" more")
    assert (tmp_path / "log").read_text() == "old new more"


def test_a_stream_that_is_not_open_is_an_error():
    with pytest.raises(dw.InputError, match="cannot be written"):
        write(f"/dev/fd/{10**20}")
