"""The end of what a job prints, its child processes' output included."""

import codecs
import os
import sys
from contextlib import suppress
from urllib.parse import unquote, urlsplit

from models.text import printable_lines, without_passwords

MAX_CHARACTERS = 16_000
_KEPT_BYTES = 5 * MAX_CHARACTERS  # more than is stored, so that no password is cut from the URL that gives it away
_PIPE_BYTES = 1 << 16
_SHORTEST_SECRET = 4


class Output:
    def __init__(self, fd: int, *, echo: bool) -> None:
        """With `echo`, it also goes to our standard error."""
        os.set_blocking(fd, False)
        self._fd, self._echo, self._end = fd, echo, bytearray()
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def read(self) -> bool:
        """False once nobody can write any more."""
        try:
            received = os.read(self._fd, _PIPE_BYTES)
        except BlockingIOError:
            return True
        if self._echo:
            with suppress(OSError, ValueError, AttributeError):  # it may be closed, or missing
                sys.stderr.write(self._decoder.decode(received))
                sys.stderr.flush()
        self._end += received
        del self._end[:-_KEPT_BYTES]
        return bool(received)

    def take(self) -> str | None:
        self.read()
        if not self._end:
            return None
        text = self._end.decode(errors="replace")
        self._end.clear()
        return safe_end(text)


def safe_end(text: str) -> str:
    """Bounded, with no password, and nothing that a terminal acts on."""
    text = printable_lines(without_secrets(text[-_KEPT_BYTES:]))
    return text if len(text) <= MAX_CHARACTERS else f"[…]{text[3 - MAX_CHARACTERS :]}"


def without_secrets(text: str) -> str:
    """Without any password in a URL, or this worker's own wherever they stand."""
    secrets = {os.environ.get("PGPASSWORD") or ""}
    for name in ("CUTBENCH_DB", "CUTBENCH_BROKER"):
        with suppress(ValueError):
            password = urlsplit(os.environ.get(name, "")).password or ""
            secrets |= {password, unquote(password)}
    text = without_passwords(text)
    for secret in sorted(secrets, key=len, reverse=True):
        text = text.replace(secret, "***") if len(secret) >= _SHORTEST_SECRET else text
    return text
