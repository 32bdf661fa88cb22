"""The time and the memory that checking one certificate may take."""

import math
import time
from collections.abc import Callable

MOST_WORDS = 2**24
"""Of 8 bytes, in any one of the checker's tables and stacks."""
_TICK_S = 0.1


class NotChecked(Exception):
    """The certificate may be right or wrong. The message says why it was not checked."""


class Allowance:
    """In CPU time, so that a busy machine checks what a calm one does."""

    def __init__(self, seconds: float = math.inf, tick: Callable[[], None] = lambda: None) -> None:
        """`tick` is called now and then, and may raise to give up."""
        self._seconds, self._ends, self._tick = seconds, time.thread_time() + seconds, tick
        self._next_tick = time.monotonic() + _TICK_S

    def check(self) -> None:
        if time.thread_time() >= self._ends:
            raise NotChecked(f"that takes more than {self._seconds:g} s")
        if time.monotonic() > self._next_tick:
            self._tick()
            self._next_tick = time.monotonic() + _TICK_S


def require_room(words: int) -> None:
    if words > MOST_WORDS:
        raise NotChecked("that takes more memory than the checker allows itself")


def words_for(largest: int) -> int:
    """That an array takes for each number up to this one."""
    return 1 if largest < 2**61 else 5 + largest.bit_length() // 60
