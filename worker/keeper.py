"""Upkeep beside each slot: renew the lease, sweep up after dead slots, and find work that no message names."""

import logging
import threading
import time
from collections.abc import Callable

from models.queue import BrokerDown, Queue
from models.store import backlog
from models.store.database import Database, IncompatibleVersion
from models.text import count_of
from worker import leases
from worker.claims import Job
from worker.environment import environment_id
from worker.outages import persist
from worker.settings import WorkerSettings

_BEATS_A_LEASE = 8
_LOOK_FOR_WORK_S = 1.0
_log = logging.getLogger(__name__)


class Keeper:
    def __init__(self, database: Database, queue: Queue, settings: WorkerSettings, worker: str) -> None:
        self._database, self._queue, self._settings, self._worker = database, queue, settings, worker
        self._lease_id: int | None = None
        self._taking = threading.Lock()
        self._in_touch_since: float | None = None
        self._last_beat = 0.0
        self._broker_down = False
        self.refusals: dict[int, str] = {}
        """Why the slot cannot run a variant, by its id. Replaced and never changed, since two threads read it."""
        self.busy = False
        self.job: Job | None = None
        """The job in hand."""
        self.revoked: Job | None = None
        """Set to the job in hand when the lease no longer holds it."""

    @property
    def lease_id(self) -> int:
        with self._taking:
            if self._lease_id is None:
                environment = environment_id(self._database)
                self._lease_id = leases.take(self._database, self._worker, environment, self._settings.lease_s)
            return self._lease_id

    def forget(self, lease_id: int) -> None:
        with self._taking:
            if self._lease_id == lease_id:
                _log.warning("this worker was silent for too long, so its jobs went to others; it starts afresh")
                self._lease_id = None

    def start(self, give_up: Callable[[Exception], None]) -> None:
        threading.Thread(
            target=self._repeat, args=(self._beat, self._settings.lease_s / _BEATS_A_LEASE, give_up), daemon=True
        ).start()
        # Apart from the heartbeat, which a broker that hangs must not hold up.
        threading.Thread(
            target=self._repeat, args=(self._look_for_work, _LOOK_FOR_WORK_S, give_up), daemon=True
        ).start()

    @staticmethod
    def _repeat(action: Callable[[], None], seconds: float, give_up: Callable[[Exception], None]) -> None:
        while True:
            try:
                persist(action)
            except IncompatibleVersion as error:
                return give_up(error)
            except Exception:
                _log.exception("the worker's upkeep failed; it will be tried again")
            time.sleep(seconds)

    def _beat(self) -> None:
        job, in_touch_since, self._in_touch_since = self.job, self._in_touch_since, None
        lease_id = self.lease_id
        try:
            with self._database.write() as connection:
                now = leases.renew(self._database, connection, lease_id, self.refusals)
                if in_touch_since is None or now - self._last_beat > self._settings.lease_s / 2:
                    in_touch_since = now
                held = leases.held_jobs(connection, lease_id)
                taken_back = leases.sweep(self._database, connection, now - in_touch_since)
        except leases.LeaseLost:
            self.forget(lease_id)
            self.revoked = job
            return
        self._in_touch_since, self._last_beat = in_touch_since, now
        if job is not None and job.id not in held:
            self.revoked = job
        if taken_back:
            _log.warning("queued %s again from a worker that was lost", count_of(taken_back, "job"))
            self._look_for_work()

    def _look_for_work(self) -> None:
        if not self.busy:
            self.nudge(only_if_empty=True)

    def nudge(self, *, only_if_empty: bool = False) -> bool:
        """Send the id of the next job that this slot could run. False if the broker is down."""
        with self._database.read() as connection:
            ids = backlog.first_job_ids(connection, 1, self._settings.focus, self.refusals)
        try:
            if ids:
                self._queue.nudge(ids, only_if_empty=only_if_empty)
        except BrokerDown as error:
            if not self._broker_down:
                _log.warning("%s; waiting for it", error)
            self._broker_down = True
        else:
            self._broker_down = False
        return not self._broker_down
