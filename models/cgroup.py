"""The limits that a container, a batch job or systemd has set on this process, in either version of control groups."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT = Path("/")
_NO_MEMORY_LIMIT = 2**60
_FIRST_PID_NAMESPACE = "pid:[4026531836]"


def cpu_quota() -> float | None:
    """In cores, and perhaps a part of one."""
    quotas = []
    for folder in _folders("cpu"):
        words = _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        if len(words) == 2 and all(map(str.isdecimal, words)):
            quotas.append(int(words[0]) / int(words[1]))
    return min(quotas, default=None)


def memory_limit_mb() -> int | None:
    names = ("memory.max", "memory.limit_in_bytes")
    words = [word for folder in _folders("memory") for name in names for word in _words(folder / name)]
    return min((int(word) >> 20 for word in words if word.isdecimal() and int(word) < _NO_MEMORY_LIMIT), default=None)


def memory_kills() -> int:
    """How many of the group's processes the kernel has killed for want of memory."""
    for folder in _folders("memory"):
        if "oom_kill" in (words := _words(folder / "memory.events") or _words(folder / "memory.oom_control")):
            return int(words[words.index("oom_kill") + 1])
    return 0


def has_own_process_ids() -> bool:
    """As in a container, where they say nothing of which one it is."""
    with suppress(OSError):
        return str((ROOT / "proc/self/ns/pid").readlink()) != _FIRST_PID_NAMESPACE
    return False


def _words(path: Path) -> list[str]:
    with suppress(OSError):
        return path.read_text().split()
    return []


def _folders(controller: str) -> Iterator[Path]:
    """Our own group's first, and then those that it lies in. A container may see its own as the top."""
    with suppress(OSError, ValueError):
        groups = [line.split(":", 2) for line in (ROOT / "proc/self/cgroup").read_text().splitlines()]
        own = [(names, path) for _, names, path in groups if controller in names.split(",")]
        for names, path in own or [(names, path) for _, names, path in groups if not names]:
            parts = Path(path).parts[1:]
            yield from (ROOT.joinpath("sys/fs/cgroup", names, *parts[:depth]) for depth in range(len(parts), -1, -1))
