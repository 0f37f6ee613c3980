"""Whole files, whatever happens to their writer."""

import os
import resource
import subprocess
import sys
from contextlib import contextmanager

import pytest

from cases import InputError
from harness.support.files import append_whole, write_atomically, write_together


@contextmanager
def room_for(size):
    """Let no file grow beyond this size, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_full_disk_changes_none_of_the_files_that_belong_together(tmp_path):
    write_together({tmp_path / name: "old" for name in "abc"})
    with pytest.raises(InputError, match="b: cannot write: "), room_for(10):
        write_together({tmp_path / "a": "new", tmp_path / "b": "new" * 9}, [tmp_path / "c"])
    assert contents(tmp_path) == dict.fromkeys("abc", "old")


def test_a_line_that_does_not_fit_is_not_appended_in_part(tmp_path):
    append_whole(tmp_path / "rows", "first\n")
    with pytest.raises(InputError, match="rows: cannot write: "), room_for(10):
        append_whole(tmp_path / "rows", "second\n")
    assert contents(tmp_path) == {"rows": "first\n"}


def test_what_a_killed_writer_left_is_removed_by_the_next(tmp_path):
    script = "import os, pathlib; from harness.support import files; os.fsync = lambda _: os._exit(9)"
    subprocess.run([sys.executable, "-c", f"{script}; files.write_atomically(pathlib.Path('a'), 'x')"], cwd=tmp_path)
    assert [path.suffix for path in tmp_path.iterdir()] == [".partial"]
    kept = {f".{os.getpid()}-{'0' * 16}.partial": "of a living writer", ".notes.partial": "the user's"}
    for name, text in kept.items():
        (tmp_path / name).write_text(text)
    write_atomically(tmp_path / "b", "new")
    assert contents(tmp_path) == kept | {"b": "new"}


def test_a_pipe_or_a_device_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="is not a file"):
        write_atomically(tmp_path / "pipe", "text")
    assert (tmp_path / "pipe").is_fifo()
