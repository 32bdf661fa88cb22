"""Answers that are worked out again when the results change, but so seldom that workers here keep their time."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Generic, NamedTuple, TypeVar

import sqlalchemy as sa

from cutbench.experiments.progress import read_progress
from cutbench.experiments.reported import reported_in
from models.store.database import Database
from models.store.tables import AttemptRow, ExperimentRow, ReportedRow

T = TypeVar("T")
_REST, _REST_IF_UNCHANGED = 20, 100
"""Times what an answer took. Other experiments and imports can change an optimum, so even a settled one is redone."""
_SETTLED_S = 30


class Moment(NamedTuple):
    at: datetime
    done: int
    jobs: int
    growth: Hashable
    """It changes as jobs finish."""
    standing: Hashable
    """It changes when a command makes what was shown wrong, and when the last job ends."""


def moment_of(database: Database, experiment_id: int) -> Moment:
    at, (progress,) = datetime.now(UTC).replace(microsecond=0), read_progress(database, experiment_id)
    retried = sa.select(AttemptRow.id).where(AttemptRow.result.is_not(None)).order_by(AttemptRow.id.desc()).limit(1)
    reported = sa.select(sa.func.count(), sa.func.sum(ReportedRow.cost), sa.func.sum(ReportedRow.seconds))
    with database.read() as connection:
        epoch = connection.scalar(sa.select(ExperimentRow.epoch).filter_by(id=experiment_id))
        commands = (
            epoch,
            connection.scalar(retried),
            *connection.execute(reported.where(reported_in(experiment_id))).one(),
        )
    standing = (progress.experiment, *commands, not progress.unfinished and progress.jobs)
    return Moment(at, progress.states["done"], progress.jobs, tuple(progress.statuses.values()), standing)


class Busy(Exception):
    """Another answer is being worked out, and there is no earlier one to give meanwhile."""


@dataclass
class Answer(Generic[T]):
    value: T
    moment: Moment
    ended: float
    took_s: float


class Answers(Generic[T]):
    """One is worked out at a time."""

    def __init__(self, most: int) -> None:
        self._most, self._working = most, threading.Lock()
        self._answers: OrderedDict[Hashable, Answer[T]] = OrderedDict()

    def get(self, key: Hashable, moment: Moment, work: Callable[[], T], patience_s: float = -1) -> Answer[T]:
        if answer := self._still_good(key, moment):
            return answer
        if not self._working.acquire(timeout=patience_s):
            raise Busy
        try:
            if answer := self._still_good(key, moment):
                return answer
            self._answers.pop(key, None)
            while len(self._answers) >= self._most:
                self._answers.popitem(last=False)
            began, value = time.monotonic(), work()
            self._answers[key] = answer = Answer(value, moment, time.monotonic(), time.monotonic() - began)
            return answer
        finally:
            self._working.release()

    def _still_good(self, key: Hashable, moment: Moment) -> Answer[T] | None:
        if not (answer := self._answers.get(key)) or answer.moment.standing != moment.standing:
            return None
        is_unchanged = answer.moment.growth == moment.growth
        rest_s = max(_SETTLED_S, _REST_IF_UNCHANGED * answer.took_s) if is_unchanged else _REST * answer.took_s
        return answer if time.monotonic() < answer.ended + rest_s else None
