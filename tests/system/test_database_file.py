"""The SQLite file tells the truth."""

import re
import shutil
import sqlite3
from contextlib import closing
from urllib.request import urlopen

import pytest

from tests.released import restore
from tests.servers import wait_until
from tests.shell import BIN, MISBEHAVING, experiment
from tests.support import needs_mounts

PLUGIN = ("--plugin", MISBEHAVING)


def test_a_plain_copy_is_whole_when_the_run_ends_with_the_dashboard_open(shell):
    shell("submit", shell.write("e.toml", experiment("FFD", count=300)))
    shell.start("dashboard", "--port", 0)
    urlopen(wait_until(lambda: re.search(r"http://127.0.0.1:\d+/", shell.log.read_text()))[0] + "progress")
    shell("run", "e")
    assert (shell.folder / "cutbench.db-wal").exists()
    shutil.copy(shell.folder / "cutbench.db", shell.folder / "copy.db")
    with closing(sqlite3.connect(shell.folder / "copy.db")) as copy:
        assert copy.execute("SELECT count(*), (SELECT count(*) FROM leases) FROM results").fetchone() == (300, 0)


@needs_mounts
@pytest.mark.parametrize("released", [False, True], ids=["today's format", "the first"])
def test_a_finished_database_is_read_from_a_read_only_folder(shell, released):
    (archive := shell.folder / "archive").mkdir()
    shell.env["CUTBENCH_DB"] = str(archive / "old.db")
    if released:
        restore(shell.env["CUTBENCH_DB"], "0001")
    else:
        shell("run", shell.write("first.toml", experiment("FFD")))
    script = f"""
        mount --bind -o ro archive archive && PATH={BIN}:$PATH && cutbench summary first && cutbench verify first &&
        cutbench query 'SELECT count(cost) AS costed FROM results' && ! cutbench cancel first
    """
    done = shell("--mount", "sh", "-c", script, program=shutil.which("unshare"))
    assert re.search(r"GAP.*0 faults.*costed\W+3", done.stdout, re.DOTALL)
    assert "is read-only" in done.stderr
    shell.assert_nothing_left()


@pytest.mark.parametrize("command", [["run", "e.toml"], ["worker"]], ids=lambda words: words[0])
def test_a_database_that_is_deleted_during_a_run_fails_it(shell, command):
    shell("submit", shell.write("e.toml", experiment("nap", count=3000)), *PLUGIN)
    process = shell.start(*command, *PLUGIN)
    wait_until(lambda: shell.count("results"))
    (shell.folder / "cutbench.db").unlink()
    assert process.wait() == 1
    assert re.search("error: .*cutbench.db was deleted", shell.log.read_text())
    assert not (shell.folder / "cutbench.db").exists()
    shell.assert_nothing_left()
