"""Runs a command in a fork of a process that has loaded its libraries, which take most of a short command's time."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

COMMANDS = {
    *("summary", "compare", "table", "plot", "report", "export", "query", "show", "verify", "list", "status", "submit"),
    *("import-results", "import-optima", "copy", "prune", "delete", "rename", "retry", "cancel"),
}
"""They start no worker."""
_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(
    [
        *(
            "tests.preloaded",
            "pandas",
            "scipy.stats",
            "matplotlib.figure",
            "sqlalchemy.orm",
            "psycopg",
            "pydantic.main",
        ),
        *("sqlalchemy.dialects.sqlite", "sqlalchemy.dialects.postgresql", "alembic.command", "kombu", "rich.progress"),
    ]
)


def _as_the_command(arguments, folder, environment, streams):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir, sys.argv = None, ["cutbench", *arguments]
    for fd, path in enumerate(streams):
        os.dup2(os.open(path, os.O_RDWR), fd)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    from cutbench.cli.main import main

    main()


def run(arguments, folder, environment, stdin):
    with tempfile.TemporaryDirectory() as scratch:
        streams = [Path(scratch, name) for name in ("in", "out", "err")]
        for path, text in zip(streams, (stdin, "", ""), strict=True):
            path.write_text(text)
        process = _forks.Process(target=_as_the_command, args=(arguments, folder, environment, streams))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, *(path.read_text() for path in streams[1:]))
