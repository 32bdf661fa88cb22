"""The messages between a runner and its process. They never leave that private socket, so they can be pickled."""

import os
import pickle
import select
import struct
from dataclasses import fields
from operator import attrgetter
from typing import Any, NamedTuple

from models.problem.outcome import Outcome
from models.problem.plan import Plan
from worker.solve.context import Standing

_LENGTH = struct.Struct("<Q")
_READ_SIZE = 1 << 16
_OUTCOME_VALUES = attrgetter(*(entry.name for entry in fields(Outcome)))


class Say:
    """Plain strings, since an enum takes longer to pickle than a tiny job takes to run."""

    PREPARE = "prepare"
    SOLVE = "solve"
    READY = "ready"
    REFUSED = "refused"
    FAILED = "failed"
    PROGRESS = "progress"
    DONE = "done"


class Usage(NamedTuple):
    """Of the process and the children that it has waited for, since it began."""

    cpu_s: float
    resident_mb: float
    peak_mb: float
    """Since the job began."""


def flatten(progress: Standing) -> tuple[Any, ...]:
    """Tuples pickle several times faster than dataclasses."""
    plan, *rest = _OUTCOME_VALUES(progress.outcome)
    return progress.seconds, progress.open_phase, plan and plan.cuts, *rest


def unflatten(flat: tuple[Any, ...]) -> Standing:
    seconds, open_phase, cuts, *rest = flat
    return Standing(Outcome(None if cuts is None else Plan(cuts), *rest), seconds, open_phase)


class Channel:
    def __init__(self, fd: int) -> None:
        self._fd = fd
        self._unread = bytearray()
        self._poller = select.poll()
        self._poller.register(fd, select.POLLIN)

    def send(self, *message: Any) -> None:
        body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        rest = memoryview(_LENGTH.pack(len(body)) + body)
        while rest:
            rest = rest[os.write(self._fd, rest) :]

    def receive(self, seconds: float | None = None) -> tuple[Any, ...] | None:
        """None if no whole message comes in time: half of one must not block the side that keeps the clock."""
        while True:
            if len(self._unread) >= _LENGTH.size:
                end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
                if len(self._unread) >= end:
                    message = pickle.loads(self._unread[_LENGTH.size : end])
                    del self._unread[:end]
                    return message
            if seconds is not None and not self._poller.poll(seconds * 1000):
                return None
            if not (received := os.read(self._fd, _READ_SIZE)):
                raise EOFError
            self._unread += received
