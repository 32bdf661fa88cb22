"""Messages between a worker's own processes. They never leave its private sockets, so they can be pickled."""

import os
import pickle
import select
import struct
from typing import Any

LENGTH = struct.Struct("<Q")
_READ_SIZE = 1 << 16


def framed(*message: Any) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(body)) + body


class Channel:
    def __init__(self, fd: int) -> None:
        self.fd = fd
        self._unread = bytearray()
        self._poller = select.poll()
        self._poller.register(fd, select.POLLIN)

    def send(self, *message: Any) -> None:
        rest = memoryview(framed(*message))
        while rest:
            rest = rest[os.write(self.fd, rest) :]

    def receive(self, seconds: float | None = None) -> tuple[Any, ...] | None:
        """None if no whole message comes in time: half of one must not block the side that keeps the clock."""
        while not (message := self.take()):
            if seconds is not None and not self._poller.poll(seconds * 1000):
                return None
            self.read()
        return message

    def is_ready(self) -> bool:
        """Whether `read` would not block."""
        return bool(self._poller.poll(0))

    def read(self) -> None:
        if not (received := os.read(self.fd, _READ_SIZE)):
            raise EOFError
        self._unread += received

    def take(self) -> tuple[Any, ...] | None:
        """The next message among what has been read."""
        if len(self._unread) < LENGTH.size or len(self._unread) < (
            end := LENGTH.size + LENGTH.unpack_from(self._unread)[0]
        ):
            return None
        message = pickle.loads(self._unread[LENGTH.size : end])
        del self._unread[:end]
        return message
