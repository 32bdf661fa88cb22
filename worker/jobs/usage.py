"""Measuring processor time and memory."""

import os
import resource
import time
from contextlib import suppress
from pathlib import Path

import psutil

from worker.jobs.protocol import Usage

MB = 10**6
_KIB = 1024 / MB
_LISTS_CHILDREN = Path(f"/proc/self/task/{os.getpid()}/children").exists()


class OwnUsage:
    """For the process that runs the jobs. Linux can reset its peak; elsewhere the supervisor's samples give it."""

    def __init__(self) -> None:
        self._process = psutil.Process()
        try:
            self._reset: int | None = os.open("/proc/self/clear_refs", os.O_WRONLY)
            os.write(self._reset, b"5")
        except OSError:
            self._reset = None
        self._at_start = self.take()

    def _peak_mb(self) -> float:
        """A process that was forked, and has run no other program, starts with no peak from before."""
        if self._reset is None:
            return self._process.memory_info().rss / MB
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _KIB

    def own_mb(self) -> float:
        """What it holds besides the files that it has mapped."""
        memory = self._process.memory_info()
        return (memory.rss - getattr(memory, "shared", 0)) / MB

    def take(self) -> Usage:
        """The usage so far. The peak then starts afresh."""
        children, peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN), self._peak_mb()
        cpu_s = time.process_time() + children.ru_utime + children.ru_stime
        if self._reset is not None:
            os.write(self._reset, b"5")
        self._at_start = Usage(cpu_s, self._peak_mb(), peak_mb, self._reset is None or children.ru_maxrss > 0)
        self._largest_child = children.ru_maxrss
        return self._at_start

    def has_passed(self, limit_mb: float) -> bool:
        """Whether the job has taken more than this, with its children."""
        peak_mb, allowed_mb = self._peak_mb(), self._at_start.resident_mb + limit_mb
        # A child's peak includes what it had of ours when it began.
        largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        if self._reset is not None and largest > self._largest_child and largest * _KIB - peak_mb > limit_mb:
            return True
        return peak_mb > allowed_mb or (has_children() and resident_mb(family(os.getpid()), careful=True) > allowed_mb)


def has_children() -> bool:
    """Alive, or ended and not yet waited for."""
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    except AttributeError:  # macOS has no waitid
        return bool(psutil.Process().children())
    return True


def is_alone(pid: int) -> bool:
    """Whether it is sure to have one thread and no child. That is several times quicker to find out than `family`."""
    try:
        listing = os.open(f"/proc/{pid}/task/{pid}/children", os.O_RDONLY)
    except OSError:
        return False
    try:
        return not os.read(listing, 1) and os.stat(f"/proc/{pid}/task").st_nlink == 3  # noqa: PTH116
    except OSError:
        return False
    finally:
        os.close(listing)


def family(pid: int) -> list[psutil.Process]:
    """A process, then all its descendants."""
    members = []
    with suppress(psutil.Error):
        members.append(psutil.Process(pid))
        if not _LISTS_CHILDREN:  # psutil reads every process on the machine, which takes milliseconds
            return members + members[0].children(recursive=True)
    for member in members:
        with suppress(OSError):
            for thread in Path(f"/proc/{member.pid}/task").iterdir():
                for child in (thread / "children").read_text().split():
                    with suppress(psutil.Error):
                        members.append(psutil.Process(int(child)))
    return members


def kill_all(members: list[psutil.Process]) -> None:
    for member in members:
        with suppress(psutil.Error):
            member.kill()


def resident_mb(members: list[psutil.Process], *, careful: bool = False) -> float:
    """With `careful`, pages that children share with their parent count once. That is slower to find out."""
    total = 0
    for position, member in enumerate(members):
        with suppress(psutil.Error):
            total += member.memory_full_info().uss if careful and position else member.memory_info().rss
    return total / MB


def cpu_s(members: list[psutil.Process]) -> float:
    total = 0.0
    for member in members:
        with suppress(psutil.Error):
            times = member.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total
