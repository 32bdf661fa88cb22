"""Memory in which a job leaves its latest news. Writing wakes nobody, and it is read only if the job is killed."""

import mmap
import os
import pickle
import struct
import tempfile
import zlib
from typing import Any

from models.problem.result import MAX_METRICS

NOTES, PLAN, BOUND = _TOPICS = range(3)
_HEAD = struct.Struct("<QQI")
_NUMBERS = MAX_METRICS + 3
_ROOM = 1 << 28  # for each entry; what is not written takes no memory


def new_progress_file() -> int:
    if hasattr(os, "memfd_create"):
        fd = os.memfd_create("cutbench-progress")
    else:
        fd, name = tempfile.mkstemp()
        os.unlink(name)  # noqa: PTH108
    try:
        os.write(fd, bytes(8 * _NUMBERS))
    except OSError:
        os.close(fd)
        raise
    return fd


class SharedProgress:
    """Each topic has two places, written in turn, so that a kill in the middle of a write leaves the entry before."""

    def __init__(self, fd: int) -> None:
        self._fd, self._writes = fd, [0] * len(_TOPICS)
        numbers = memoryview(mmap.mmap(fd, 8 * _NUMBERS)).cast("d")
        self.metrics, self.waits = numbers[:MAX_METRICS], numbers[MAX_METRICS:]

    def post(self, topic: int, job_number: int, entry: Any) -> bool:
        """False if there is no room for it."""
        body = pickle.dumps((job_number, entry), pickle.HIGHEST_PROTOCOL)
        self._writes[topic] = writes = self._writes[topic] + 1
        head = _HEAD.pack(writes, len(body), zlib.crc32(body))
        try:
            return len(body) < _ROOM // 2 and os.pwrite(self._fd, head + body, _place(topic, writes)) > len(body)
        except OSError:
            return False

    def latest(self, topic: int, job_number: int) -> Any:
        """None if this job has posted nothing on the topic."""
        whole = []
        for place in (_place(topic, 0), _place(topic, 1)):
            writes, size, checksum = _HEAD.unpack(os.pread(self._fd, _HEAD.size, place).ljust(_HEAD.size, b"\0"))
            if 0 < size < _ROOM and zlib.crc32(body := os.pread(self._fd, size, place + _HEAD.size)) == checksum:
                whole.append((writes, body))
        number, entry = pickle.loads(max(whole)[1]) if whole else (None, None)
        return entry if number == job_number else None


def _place(topic: int, writes: int) -> int:
    return (1 + 2 * topic + writes % 2) * _ROOM
