"""What a running method knows about its job, and how it saves its progress."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Literal

from models.problem.outcome import Outcome

Phase = Literal["enumerate", "rank", "solve"]
_OUTCOME_FIELDS = [entry.name for entry in fields(Outcome)]


@dataclass(slots=True)
class Standing:
    """All that is known of a job so far. Times are on the monotonic clock, which processes share."""

    outcome: Outcome = field(default_factory=Outcome)
    seconds: dict[Phase, float] = field(default_factory=dict)
    open_phase: tuple[Phase, float] | None = None

    def close_phase(self) -> None:
        if self.open_phase:
            name, started = self.open_phase
            self.seconds[name] = self.seconds.get(name, 0.0) + time.monotonic() - started
            self.open_phase = None

    def absorb(self, news: Outcome) -> None:
        """Take over the fields that `news` sets. A new bound replaces the certificate of the old one."""
        if news.lower_bound is not None and news.lower_bound != self.outcome.lower_bound:
            self.outcome.certificate = None
        for name in _OUTCOME_FIELDS:
            if (value := getattr(news, name)) is not None:
                setattr(self.outcome, name, value)


class Context:
    """The second argument of every method: its clock, its seed and its thread count."""

    def __init__(
        self,
        time_limit: float = math.inf,
        seed: int = 0,
        threads: int = 1,
        publish: Callable[[Standing], None] = lambda _: None,
    ) -> None:
        self.seed = seed
        self.threads = threads
        self.progress = Standing()
        self._deadline = time.monotonic() + time_limit
        self._publish = publish

    def time_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def expired(self) -> bool:
        return time.monotonic() >= self._deadline

    def share(self, fraction: float) -> "Context":
        """For a step that may take this share of the time left. What it reports stays with it."""
        return Context(fraction * self.time_left(), self.seed, self.threads)

    def report(self, outcome: Outcome) -> None:
        """Save the best plan or bound so far. It becomes the result if the job is stopped at a limit."""
        self.progress.absorb(outcome)
        self._publish(self.progress)

    @contextmanager
    def phase(self, name: Phase) -> Iterator[None]:
        """Count the block's time toward `enumerate_s`, `rank_s` or `solve_s`. With no phases, all is `solve_s`."""
        self.progress.open_phase = (name, time.monotonic())
        self._publish(self.progress)
        self.progress.open_phase = (name, time.monotonic())  # the message is no part of the phase
        try:
            yield
        finally:
            self.progress.close_phase()
