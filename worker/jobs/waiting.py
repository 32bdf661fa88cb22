"""Measuring how long a job was ready to run and had no core. Linux counts that for each thread; others do not."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

from worker.jobs.shared_progress import SharedProgress

_AT_START, _AT_END, _OF_CHILDREN = range(3)
_RUNNING = -1.0


def _seconds(statistics: bytes) -> float:
    return int(statistics.split()[1]) / 1e9


def _waited_s(task: object) -> float | None:
    with suppress(OSError, IndexError):
        return _seconds(Path(f"/proc/{task}/schedstat").read_bytes())
    return None


class OwnWaits:
    """In the process that runs the jobs. It writes to the shared progress, so that the figures outlast a kill."""

    def __init__(self, shared: SharedProgress) -> None:
        self._waits, self._statistics = shared.waits, None
        with suppress(OSError):
            self._statistics = os.open("/proc/self/schedstat", os.O_RDONLY)
            # A child's count goes when it is reaped, and a short one lives between two samples.
            self._reap, os.waitpid = os.waitpid, self._count_and_reap

    def start(self) -> None:
        self._waits[_AT_START], self._waits[_AT_END], self._waits[_OF_CHILDREN] = self._so_far(), _RUNNING, 0.0

    def stop(self) -> None:
        self._waits[_AT_END] = self._so_far()

    def _so_far(self) -> float:
        try:
            return _RUNNING if self._statistics is None else _seconds(os.pread(self._statistics, 100, 0))
        except (OSError, IndexError, ValueError):  # the method closed it
            return _RUNNING

    def _count_and_reap(self, pid: int, options: int, /) -> tuple[int, int]:
        if pid > 0 and options in (0, os.WNOHANG):
            with suppress(ChildProcessError):
                if os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT | options):
                    self._waits[_OF_CHILDREN] += _waited_s(pid) or 0.0
        return self._reap(pid, options)


class SampledWaits:
    """From outside, for one job. It adds the other threads and the descendants, as of the last look at each."""

    def __init__(self, pid: int, shared: SharedProgress, last_seen: dict[int, float]) -> None:
        """`last_seen` is by thread, and goes from job to job, since a library's threads do."""
        self._pid, self._waits, self._last_seen = pid, shared.waits, last_seen
        self._main: float | None = None
        self._others = 0.0

    def look(self, family: list[psutil.Process]) -> None:
        seen = {}
        for member in family:
            with suppress(OSError):
                for thread in Path(f"/proc/{member.pid}/task").iterdir():
                    seen[int(thread.name)] = _waited_s(f"{member.pid}/task/{thread.name}") or 0.0
        self._main = seen.pop(self._pid, self._main)
        self._others += sum(max(0.0, waited - self._last_seen.get(thread, 0.0)) for thread, waited in seen.items())
        self._last_seen.clear()
        self._last_seen |= seen

    def total(self, seconds: float, threads: int) -> float | None:
        """At most the job's `seconds`. The waits of its `threads` run side by side, so they are averaged."""
        at_start, at_end, of_children = self._waits
        main = self._main if at_end == _RUNNING else at_end
        if main is None or at_start == _RUNNING:
            return None
        return min(seconds, max(0.0, main - at_start) + max(self._others, of_children) / threads)
