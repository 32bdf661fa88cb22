"""The variants that this worker leaves to others, and when it tries each again."""

import logging
import time
from dataclasses import dataclass

from worker.messages import Refusal

_FIRST_WAIT_S, _LONGEST_WAIT_S = 4.0, 300.0
_TRIES_OF_A_PASSING_FAULT = 3
_log = logging.getLogger(__name__)


@dataclass
class _Record:
    cause: str
    passing: bool
    failures: int
    next_try: float


class Refusals:
    def __init__(self) -> None:
        self._records: dict[int, _Record] = {}
        self._worked: set[int] = set()
        self.news: dict[int, str | None] = {}
        """For the database, by variant: a new cause, or None once it has run here."""

    def add(self, refusal: Refusal) -> None:
        variant_id, now = refusal.variant_id, time.monotonic()
        before = self._records.get(variant_id)
        if before and now < before.next_try:  # another slot, on the same try
            return
        failures = before.failures + 1 if before else 1
        wait_s = min(_FIRST_WAIT_S * 2 ** min(failures - 1, 10), _LONGEST_WAIT_S)
        self._records[variant_id] = _Record(refusal.cause, refusal.passing, failures, now + wait_s)
        self._worked.discard(variant_id)
        if not before or before.cause != refusal.cause:
            self.news[variant_id] = refusal.cause
            _log.warning("leaving the jobs of %s to other workers: %s", refusal.label, refusal.cause)

    def note_result(self, variant_id: int) -> None:
        if variant_id in self._worked:
            return
        # A job that began before the fault says nothing about its end.
        if (record := self._records.get(variant_id)) and time.monotonic() < record.next_try:
            return
        self._records.pop(variant_id, None)
        self._worked.add(variant_id)
        self.news[variant_id] = None

    def for_now(self) -> list[int]:
        now = time.monotonic()
        return [variant_id for variant_id, record in self._records.items() if now < record.next_try]

    def given_up(self) -> dict[int, str]:
        """Those that nobody should wait for this worker to run, though it still tries now and then."""
        return {
            variant_id: record.cause
            for variant_id, record in self._records.items()
            if not record.passing or record.failures >= _TRIES_OF_A_PASSING_FAULT
        }
