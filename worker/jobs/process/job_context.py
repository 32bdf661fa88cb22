"""The context of a real job: it passes each improvement on, with its time, to the process that judges it."""

import os
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from models.job import Limits
from models.problem.contract import Instance, Malformed
from models.problem.outcome import MAX_CERTIFICATE_BYTES, Outcome, Status, is_too_long
from models.problem.problems import fields_of, problem_of
from models.text import count_of
from worker.jobs import shared_progress as topics
from worker.jobs.protocol import Finding, Message, flatten
from worker.jobs.shared_progress import SharedProgress
from worker.solve.api.answers import as_outcome
from worker.solve.api.context import Context, Standing
from worker.solve.api.decorators import Method

# After this many plans, or bounds, only the first and the last of each tenth more of the time are sent.
_ALL_SENT = 200
_SPACING = 1.1
# A message wakes the supervisor, which costs a short job much of its time. So its first findings are held back.
_EARLY_S, _MOST_EARLY = 0.1, 16
_TOO_LONG = f"a certificate was past the limit of {MAX_CERTIFICATE_BYTES // 10**6} MB, so its bound is only a claim"
_lock = threading.Lock()  # a method's threads may all report


def _new_lock_after_fork() -> None:
    global _lock
    _lock = threading.Lock()


os.register_at_fork(after_in_child=_new_lock_after_fork)


class JobContext(Context):
    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        seed: int,
        send: Callable[..., None],
        shared: SharedProgress,
        number: int,
        method: Method,
        is_over_memory: Callable[[], bool] | None = None,
    ) -> None:
        """`number` tells this job's entries on the shared progress from earlier ones."""
        self._instance, self._send, self._shared, self._number = instance, send, shared, number
        self._trusted, self._any_stock, self._problem = not method.code_hash, method.any_stock, problem_of(instance)
        self._is_over_memory, self.passed_memory_limit = is_over_memory, False
        self._cost: int | None = None
        self._bound = self._certified = self._ignored = 0
        self._first_flaw, self._over, self._too_long = "", False, False
        self._sent, self._next_send_s = {topics.PLAN: 0, topics.BOUND: 0}, {topics.PLAN: 0.0, topics.BOUND: 0.0}
        self._held: dict[int, list[bytes]] = {topics.PLAN: [], topics.BOUND: []}
        """Findings that are not sent yet. They are in the shared progress too, in case the job is killed."""
        self._metric_places: dict[str, int] = {}
        super().__init__(limits.time_limit, seed, limits.threads, grace=limits.grace_s)
        self._publish = self._post_notes

    def __reduce__(self) -> tuple[Any, ...]:
        return _InAnotherProcess, (self._deadline, self.seed, self.threads)

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def metric(self, name: str, number: float) -> None:
        super().metric(name, number)
        if name not in self._metric_places:
            with _lock:
                self._metric_places[name] = len(self._metric_places)
                self._send(Message.METRIC, str(name))
        self._shared.metrics[self._metric_places[name]] = self.progress.metrics[name]

    def finish(self, returned: Any, seconds: float) -> list[Finding]:
        """What has not been sent yet. The returned plan is there even if it is no better, so that it is checked."""
        try:
            news = self._read(returned)
        except Malformed as flaw:
            news = Outcome(status=Status.INVALID, message=str(flaw))
        with _lock:
            self._over = True
        if self._has_passed_memory_limit():
            news = replace(news, plan=None, lower_bound=None, certificate=None)
        self.progress.take_notes(news)
        self._note_long_certificate()
        self._publish = _nowhere  # or only the collector could free this
        return [*(pickle.loads(each) for held in self._held.values() for each in held), _finding(seconds, news)]

    def _note_long_certificate(self) -> bool:
        notes = self.progress.outcome
        if is_news := self._too_long and _TOO_LONG not in (notes.message or ""):
            notes.message = "; ".join(filter(None, [notes.message, _TOO_LONG]))
        return is_news

    def _has_passed_memory_limit(self) -> bool:
        """Nothing counts from then on. It is asked at each finding, since the slot may notice at any time."""
        if self._is_over_memory and not self.passed_memory_limit:
            self.passed_memory_limit = self._is_over_memory()
        return self.passed_memory_limit

    def _read(self, answer: Any) -> Outcome:
        news = (
            (answer if isinstance(answer, Outcome) else Outcome(answer))
            if self._trusted
            else as_outcome(self._problem, answer)
        )
        if news.certificate is not None and not self._trusted and is_too_long(news.certificate):
            news, self._too_long = replace(news, certificate=None), True
        return self._problem.complete(self._instance, news, any_stock=self._any_stock)

    def _consider(self, answer: Any) -> None:
        seconds = self.elapsed()
        try:
            news = self._read(answer)
        except Malformed as flaw:
            raise Malformed(f"context.report: {flaw}") from None
        with _lock:
            if self._over or self._has_passed_memory_limit():
                return
            if self._improves_plan(news):
                self._pass_on(topics.PLAN, _finding(seconds, Outcome(news.plan)))
            if self._improves_bound(news):
                self._pass_on(topics.BOUND, (seconds, None, news.lower_bound, news.certificate))
            if self.progress.take_notes(news) | self._note_long_certificate():
                self._post_notes(self.progress)

    def _improves_plan(self, news: Outcome) -> bool:
        if (plan := news.plan) is None:
            return False
        with suppress(LookupError):  # a flawed plan may have no cost
            if self._cost is not None and plan.cost(self._instance) >= self._cost:
                return False
        # Checked here too, or a false plan would keep the true ones after it from being sent.
        if not self._trusted and (flaw := self._problem.find_flaw(self._instance, plan)):
            self._ignored, self._first_flaw = self._ignored + 1, self._first_flaw or flaw
            self._post_notes(self.progress)
            return False
        self.progress.outcome.plan, self._cost = plan, plan.cost(self._instance)
        if self._problem.fewer_is_cheaper(self._instance):
            self._bars_to_beat = plan.bars
        return True

    def _improves_bound(self, news: Outcome) -> bool:
        bound, best = news.lower_bound, self.progress.outcome
        if bound is None or bound <= (self._bound if news.certificate is None else self._certified):
            return False
        self._bound = max(self._bound, bound)
        self._certified = self._certified if news.certificate is None else bound
        if bound == self._bound:
            best.lower_bound, best.certificate = bound, news.certificate
        return True

    def _pass_on(self, topic: int, finding: Finding) -> None:
        seconds = finding[0]
        counts_until = self.time_limit + self.grace
        held = self._held[topic]
        sent = self._sent[topic]
        is_early = not sent and seconds < _EARLY_S and len(held) < _MOST_EARLY
        if is_early or (sent >= _ALL_SENT and seconds < self._next_send_s[topic]):
            kept = [*(held if is_early else ()), pickle.dumps(finding, pickle.HIGHEST_PROTOCOL)]
            if self._shared.post(topic, self._number, kept):
                self._held[topic] = kept
                return
        for each in [*map(pickle.loads, held), finding]:
            self._send(Message.FOUND, each)
        self._held[topic] = []
        self._sent[topic] += 1
        # A late finding must never take the place of a held one that counts.
        self._next_send_s[topic] = (
            min(seconds * _SPACING, counts_until) if seconds <= counts_until else seconds * _SPACING
        )

    def _post_notes(self, standing: Standing) -> None:
        self._shared.post(topics.NOTES, self._number, (flatten(standing), self.ignored))

    @property
    def ignored(self) -> str:
        """Words on the reported plans that failed the check."""
        if not self._ignored:
            return ""
        return f"{count_of(self._ignored, 'reported plan')} failed the check, the first because {self._first_flaw}"


class _InAnotherProcess(Context):
    """What a context becomes when it is sent to a process that the method started."""

    def __init__(self, deadline: float, seed: int, threads: int) -> None:
        super().__init__(deadline - time.monotonic(), seed, threads)

    def __reduce__(self) -> tuple[Any, ...]:
        return _InAnotherProcess, (self._deadline, self.seed, self.threads)

    def report(self, outcome: Any) -> None:
        raise RuntimeError("only the method's own process can report; send the plan back, and report it there")

    def metric(self, name: str, number: float) -> None:
        raise RuntimeError(
            "only the method's own process can record a metric; send the number back, and record it there"
        )


def _finding(seconds: float, news: Outcome) -> Finding:
    return seconds, news.plan and fields_of(news.plan), news.lower_bound, news.certificate


def _nowhere(_: Standing) -> None:
    pass
