"""Batches claimed a moment ahead, so that the slots of a very busy worker do not wait for the database."""

import time
from collections import deque
from collections.abc import Mapping

from worker.messages import Job

_WINDOW_S = 1.0
_FEWEST_REQUESTS = 12  # in a window. With fewer, claiming for each is cheap, and no job waits here
_STALE_S = 2.0
_MOST_JOBS = 2000


class Prefetch:
    """It aims to hold as many batches as were asked for in the last second."""

    def __init__(self) -> None:
        self._batches: deque[tuple[float, list[Job]]] = deque()
        self._requests: deque[tuple[float, Mapping[int, int]]] = deque()
        self._dry = False

    @property
    def job_ids(self) -> list[int]:
        return [job.id for _, batch in self._batches for job in batch]

    @property
    def stale_at(self) -> float | None:
        """When it should go back to the queue, for other workers and for experiments of higher priority."""
        return self._batches[0][0] + _STALE_S if self._batches else None

    def note_request(self, sizes: Mapping[int, int]) -> None:
        self._requests.append((time.monotonic(), sizes))

    def give(self, sizes: Mapping[int, int]) -> list[Job] | None:
        """The next batch, if it suits a slot with these sizes."""
        if self._batches and len(batch := self._batches[0][1]) <= 2 * sizes.get(batch[0].experiment_id, 1) - 1:
            return self._batches.popleft()[1]
        return None

    def wanted(self) -> list[Mapping[int, int]]:
        """The sizes of the batches that would fill it."""
        self._forget_old_requests()
        if len(self._requests) < _FEWEST_REQUESTS:
            return []
        largest = max(self._requests[-1][1].values(), default=1)
        return [sizes for _, sizes in self._requests][len(self._batches) : _MOST_JOBS // largest]

    def runs_low(self) -> bool:
        return not self._dry and len(self._requests) >= _FEWEST_REQUESTS and len(self.wanted()) > 2 * len(self._batches)

    def fill(self, batches: list[list[Job]], *, dry: bool) -> None:
        """`dry` says that the queue had no more."""
        self._batches += [(time.monotonic(), batch) for batch in batches if batch]
        self._dry = dry

    def empty(self) -> bool:
        """Returns whether it held anything."""
        held, self._batches = bool(self._batches), deque()
        return held

    def _forget_old_requests(self) -> None:
        since = time.monotonic() - _WINDOW_S
        while self._requests and self._requests[0][0] < since:
            self._requests.popleft()
