"""What a running method knows about its job, and how it saves its progress."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal, get_args

from models.problem.outcome import Outcome
from models.problem.problems import BARS, problem_of_answer
from models.problem.result import MAX_METRICS
from models.text import printable, shorten
from worker.solve.api.answers import as_outcome, worked_out

Phase = Literal["enumerate", "rank", "solve"]
NOTES = ("status", "message", "patterns_total", "patterns_kept", "ranking_reused")
"""The fields of an outcome that are neither its plan nor its bound. The last value of each holds."""
_BESIDE_THE_PLAN, _NOTHING = attrgetter("lower_bound", *NOTES), (None,) * (1 + len(NOTES))
_LONGEST_METRIC_NAME = 60


@dataclass(slots=True)
class Standing:
    """All that is known of a job so far. Times are on the monotonic clock, which processes share."""

    outcome: Outcome = field(default_factory=Outcome)
    """With the best plan and the best bound."""
    seconds: dict[str, float] = field(default_factory=dict)
    open_phase: tuple[str, float] | None = None
    metrics: dict[str, float] = field(default_factory=dict)

    def close_phase(self) -> None:
        if self.open_phase:
            name, started = self.open_phase
            self.seconds[name] = self.seconds.get(name, 0.0) + time.monotonic() - started
            self.open_phase = None

    def take_notes(self, news: Outcome) -> bool:
        """Returns whether there were any."""
        taken = False
        for name in NOTES:
            if (value := getattr(news, name)) is not None:
                setattr(self.outcome, name, value)
                taken = True
        return taken


class Context:
    """The second argument of every method: its clock, its seed and its thread count, and where it reports."""

    _problem = BARS

    def __init__(
        self,
        time_limit: float = math.inf,
        seed: int = 0,
        threads: int = 1,
        publish: Callable[[Standing], None] = lambda _: None,
        *,
        grace: float = 1.0,
    ) -> None:
        self.seed = seed
        self.threads = threads
        self.time_limit = time_limit
        self.grace = grace
        """Seconds past the time limit in which a plan still counts."""
        self.progress = Standing()
        self._started = time.monotonic()
        self._deadline = self._started + time_limit
        self._publish = publish
        self._bars_to_beat = math.inf

    def time_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def expired(self) -> bool:
        return time.monotonic() >= self._deadline

    def share(self, fraction: float) -> "Context":
        """For a step that may take this share of the time left. What it reports stays with it."""
        shared = Context(fraction * self.time_left(), self.seed, self.threads, grace=self.grace)
        shared._problem = self._problem
        return shared

    def report(self, outcome: Any) -> None:
        """Offer whatever the method could return. The best plan and bound are kept, each with its time."""
        # One that is no better must cost next to nothing, since a search may report at every step.
        answered = outcome
        if type(outcome) is Outcome and _BESIDE_THE_PLAN(outcome) == _NOTHING:
            answered = outcome.plan
        if type(answered) is list:
            try:
                if len(answered) >= self._bars_to_beat and all(answered):
                    return
            except ValueError:  # its bars are arrays
                pass
        elif type(answered) is self._problem.plan_type and answered.bars >= self._bars_to_beat:
            return
        self._consider(worked_out(outcome))

    def _consider(self, answer: Any) -> None:
        problem = problem_of_answer(answer.plan if isinstance(answer, Outcome) else answer, self._problem)
        best, news = self.progress.outcome, as_outcome(problem, answer)
        if news.plan and (not best.plan or news.plan.bars <= best.plan.bars):
            best.plan = news.plan
        if news.lower_bound is not None and news.lower_bound >= (best.lower_bound or 0):
            best.lower_bound, best.certificate = news.lower_bound, news.certificate
        self.progress.take_notes(answer if isinstance(answer, Outcome) else news)
        self._publish(self.progress)

    def metric(self, name: str, number: float) -> None:
        """Record a counter of the method's own, such as its iterations. The last value holds."""
        if not isinstance(name, str) or name not in self.progress.metrics:
            self._add_metric(name)
        try:
            self.progress.metrics[name] = number + 0.0
        except (TypeError, OverflowError):
            del self.progress.metrics[name]
            raise TypeError(f"the metric {name!r} is {shorten(repr(number))}; give a number") from None

    def _add_metric(self, name: str) -> None:
        if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_METRIC_NAME or printable(name) != name:
            raise ValueError(
                f"a metric's name is plain text of up to {_LONGEST_METRIC_NAME} characters, not "
                f'{shorten(repr(name))}; write it like context.metric("moves", 12)'
            )
        if len(self.progress.metrics) == MAX_METRICS:
            raise ValueError(f"a job can have {MAX_METRICS} metrics; use the same names again, as the last value holds")
        self.progress.metrics[name] = math.nan

    @contextmanager
    def phase(self, name: Phase) -> Iterator[None]:
        """Count the block's time toward `enumerate_s`, `rank_s` or `solve_s`. With no phases, all is `solve_s`.

        The time of a phase by any other name becomes the metric `NAME_s`.
        """
        self.progress.open_phase = (str(name), time.monotonic())
        self._publish(self.progress)
        self.progress.open_phase = (str(name), time.monotonic())  # publishing is no part of the phase
        try:
            yield
        finally:
            self.progress.close_phase()
            if name not in get_args(Phase) and len(self.progress.metrics) < MAX_METRICS:
                self.metric(shorten(printable(f"{name}_s")), self.progress.seconds.get(str(name), 0.0))
            self._publish(self.progress)


class CountingContext(Context):
    """It also expires after so many looks at the clock, so a search that ends that way ends alike each time."""

    def __init__(self, looks: int, time_limit: float) -> None:
        super().__init__(time_limit)
        self._looks_left = looks

    def expired(self) -> bool:
        self._looks_left -= 1
        return self._looks_left < 0 or super().expired()
