"""How many slots this machine has room for, or the container on it."""

import os

import psutil

from models import cgroup
from models.text import count_of

_WORKER_MB, _SLOT_MB = 300, 250
"""Roughly: what a worker holds with a solver loaded, and what each slot adds to that."""


def usable_cores() -> float:
    """Physical cores: two jobs on the threads of one core would slow each other, and spoil their times."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, psutil.cpu_count(logical=False) or allowed, cgroup.cpu_quota() or allowed)


def default_slots() -> int:
    cores, memory_mb = int(usable_cores()), cgroup.memory_limit_mb()
    return max(1, cores if memory_mb is None else min(cores, (memory_mb - _WORKER_MB) // _SLOT_MB))


def crowding_warnings(slots: int, threads: int = 1, memory_limit: float | None = None) -> list[str]:
    warnings = []
    if slots * threads > (cores := usable_cores()):
        has = "is limited to" if cores == cgroup.cpu_quota() else "has"
        wanted = count_of(slots, "slot") + f" of {threads} threads" * (threads > 1)
        warnings.append(
            f"Warning: this machine {has} {cores:g} core{'s' * (cores != 1)} for {wanted}. Jobs will wait for a core, "
            "which spoils their times and leaves them less of their time limit. Use fewer slots where that matters."
        )
    needed_mb = _WORKER_MB + slots * (_SLOT_MB + (memory_limit or 0))
    if (memory_mb := cgroup.memory_limit_mb()) and needed_mb > memory_mb:
        warnings.append(
            f"Warning: this machine is limited to {memory_mb:,} MB, and {count_of(slots, 'slot')} may need "
            f"{needed_mb:,.0f}. Jobs may end as `memory` through no fault of theirs. Allow more, or use fewer slots."
        )
    return warnings
