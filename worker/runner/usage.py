"""Measuring processor time and memory."""

import os
import resource
import time
from contextlib import suppress
from pathlib import Path

import psutil

from worker.runner.protocol import Usage

MB = 10**6
_LISTS_CHILDREN = Path(f"/proc/self/task/{os.getpid()}/children").exists()


class OwnUsage:
    """For the process that runs the jobs. Linux can reset its peak; elsewhere the runner's samples give it."""

    def __init__(self) -> None:
        self._process = psutil.Process()
        try:
            self._status = os.open("/proc/self/status", os.O_RDONLY)
            self._reset: int | None = os.open("/proc/self/clear_refs", os.O_WRONLY)
            os.write(self._reset, b"5")
        except OSError:
            self._reset = None

    def take(self) -> Usage:
        """The usage so far. The peak then starts afresh."""
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu_s = time.process_time() + children.ru_utime + children.ru_stime
        if self._reset is None:
            megabytes = self._process.memory_info().rss / MB
            return Usage(cpu_s, megabytes, megabytes, has_had_children=True)
        status = os.pread(self._status, 4096, 0)
        _, peak, _, _, resident, _ = status[status.index(b"VmHWM") :].split(None, 5)
        os.write(self._reset, b"5")
        return Usage(cpu_s, int(resident) * 1024 / MB, int(peak) * 1024 / MB, children.ru_maxrss > 0)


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
