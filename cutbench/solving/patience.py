"""Saying why a first use takes so long."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SLOW_S = 4.0


@contextmanager
def telling_if_slow(tell: Callable[[str], None], words: str) -> Iterator[None]:
    (timer := threading.Timer(_SLOW_S, tell, [words])).start()
    try:
        yield
    finally:
        timer.cancel()
