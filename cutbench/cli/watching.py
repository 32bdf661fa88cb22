"""Showing a run's progress: a bar on a terminal, and an occasional line in a log."""

import time
from importlib import import_module
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as ProgressBars

from cutbench.cli.options import tell
from cutbench.experiments.progress import Progress
from cutbench.experiments.running import Watcher
from models.job import State
from models.text import count_of
from producer.submit import Submission

_LOG_LINE_S = 15


class TerminalWatcher(Watcher):
    def __init__(self) -> None:
        console = Console(stderr=True)
        words = TextColumn("{task.description}", markup=False)
        self._bars = ProgressBars(
            BarColumn(30), words, console=console, auto_refresh=False, transient=True, disable=not console.is_terminal
        )
        self._bar = self._bars.add_task("starting", total=None)
        self._next_line = time.monotonic() + 3

    def __enter__(self) -> Self:
        if not self._bars.disable:
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bars.disable:
            self._bars.stop()

    def storing(self, jobs: int, total: int) -> None:
        self._show(jobs, total, f"storing jobs: {jobs:,} of {total:,}")

    def submitted(self, submission: Submission) -> None:
        self.__exit__()
        tell(
            f"{submission.experiment}: {count_of(submission.jobs, 'job')}, {submission.added:,} of them new",
            *submission.notes,
        )
        self.__enter__()

    def warn(self, words: str) -> None:
        tell(words)

    def waiting(self) -> None:
        import_module("cutbench.reporting.verdict")  # now, or the verdict would wait for pandas at the end

    def working(self, progress: Progress) -> None:
        done, total = progress.states[State.DONE], progress.states[State.DONE] + progress.unfinished
        left = "waiting for the first result" if not done else f"time left: {progress.time_left}"
        self._show(done, total, f"{done:,}/{total:,} done, {progress.failed:,} failed, {left}")

    def _show(self, done: int, total: int, words: str) -> None:
        self._bars.update(self._bar, completed=done, total=total, description=words, refresh=True)
        if self._bars.disable and time.monotonic() > self._next_line:
            self._next_line = time.monotonic() + _LOG_LINE_S
            tell(words)
