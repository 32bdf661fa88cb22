"""A dispatcher's transactions. They run one at a time, on one connection, and each waits out an outage."""

import logging
import socket
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sqlalchemy as sa

from models.store import backlog
from models.store.database import Database
from models.store.failures import describe_failure
from models.store.outages import persist
from models.store.tables import ExperimentRow, JobRow, LeaseRow, MachineFaultRow, VariantRow
from models.text import count_of
from worker.dispatcher import claims, leases
from worker.dispatcher.environment import environment_id
from worker.messages import Finished, Job, Setback
from worker.settings import WorkerSettings

BEATS_A_LEASE = 8
_MOST_JOBS_A_CLAIM = 5000
_UNSTORABLE = (sa.exc.DataError, sa.exc.IntegrityError, OverflowError, UnicodeError)
_log = logging.getLogger(__name__)


@dataclass
class Changes:
    """What has happened since the last time. Any job of the lease that is not named here goes back to the queue."""

    in_hand: Collection[int]
    finished: Sequence[tuple[Finished, float]] = ()
    """Each with its time on the monotonic clock."""
    setbacks: Sequence[Setback] = ()
    faults: Mapping[int, str | None] = field(default_factory=dict)
    given_up: Mapping[int, str] = field(default_factory=dict)
    busy: int = 0
    gave_back: bool = False
    """Set by `settle`, if jobs went back to the queue."""


class JobStore:
    """`claim` and `settle` raise LeaseLost once, and then go on under a new lease."""

    def __init__(self, database: Database, settings: WorkerSettings) -> None:
        self._database, self._settings = database, settings
        self._lease_id: int | None = None
        self._environments: dict[str, int] = {}
        self._in_touch_since = self._last_sweep = -float("inf")

    def open(self) -> None:
        persist(lambda: self._database.ensure_schema(create=True))
        self._lease()

    def close(self) -> None:
        leases.end(self._database, LeaseRow.id == self._lease_id)
        self.make_whole()

    def make_whole(self) -> None:
        persist(self._database.make_whole)

    def _lease(self) -> int:
        if self._lease_id is None:
            settings, environment = self._settings, self._environment("")
            take = (self._database, settings.name, environment, settings.lease_s, settings.slots)
            self._lease_id = persist(lambda: leases.take(*take))
        return self._lease_id

    def _environment(self, solver: str) -> int:
        if solver not in self._environments:
            self._environments[solver] = persist(lambda: environment_id(self._database, solver))
        return self._environments[solver]

    def _renew(self, connection: sa.Connection, given_up: Mapping[int, str], busy: int) -> int:
        assert self._lease_id
        self._database.require_known_format(connection)
        try:
            leases.renew(self._database, connection, self._lease_id, given_up, busy)
        except leases.LeaseLost:
            self._lease_id = None
            raise
        return self._lease_id

    def claim(
        self, sizes: Sequence[Mapping[int, int]], refused: Collection[int], state: Changes, holds_suspect: bool
    ) -> list[list[Job]]:
        """A batch for each slot, which gives its size for each experiment. Each gets one job before any gets two."""
        self._lease()

        def attempt() -> list[list[Job]]:
            batches: list[list[Job]] = [[] for _ in sizes]
            suspect = holds_suspect
            with self._database.write() as connection:
                lease_id = self._renew(connection, state.given_up, state.busy)
                for experiment_id in backlog.experiments_in_turn(connection, self._settings.focus):
                    rooms = {at: size.get(experiment_id, 1) for at, size in enumerate(sizes) if not batches[at]}
                    if not rooms:
                        break
                    wanted = min(sum(rooms.values()), _MOST_JOBS_A_CLAIM)
                    jobs = claims.claim(connection, lease_id, experiment_id, wanted, refused, holds_suspect=suspect)
                    suspect = suspect or any(job.losses >= claims.SUSPECT_LOSSES for job in jobs)
                    _deal(jobs, rooms, batches)
            return batches

        return persist(attempt)

    def settle(self, changes: Changes) -> set[int]:
        """Renew the lease, store, and sweep up after dead workers. Returns the jobs that the lease held."""
        self._lease()
        for entry, _ in changes.finished:
            entry.row["environment_id"] = self._environment(entry.solver)
        try:
            return persist(lambda: self._settle(changes))
        except _UNSTORABLE as error:
            if not changes.finished:
                raise
            return self._settle_in_halves(changes, error)

    def _settle_in_halves(self, changes: Changes, error: Exception) -> set[int]:
        """One result that the database refuses must not cost the others."""
        finished, half = changes.finished, len(changes.finished) // 2
        if not half:
            refused = Setback(
                finished[0][0].job_id, "crashed", f"its result could not be stored: {describe_failure(error)}"
            )
            return self.settle(replace(changes, finished=(), setbacks=[*changes.setbacks, refused]))
        waiting = {*changes.in_hand, *(entry.job_id for entry, _ in finished[half:])}
        self.settle(replace(changes, in_hand=waiting, finished=finished[:half]))
        return self.settle(replace(changes, finished=finished[half:], setbacks=()))

    def _settle(self, changes: Changes) -> set[int]:
        database = self._database
        in_touch_since, self._in_touch_since = self._in_touch_since, float("inf")  # until this one has worked
        with database.write() as connection:
            held = claims.held_jobs(connection, self._renew(connection, changes.given_up, changes.busy))
            now = connection.execute(sa.select(database.now)).scalar_one()
            offset = now - time.monotonic()
            for entry, at in changes.finished:
                entry.row["finished_at"] = offset + at
            claims.store(database, connection, [entry for entry, _ in changes.finished], held)
            leases.requeue(database, connection, [setback for setback in changes.setbacks if setback.job_id in held])
            named = (*(entry.job_id for entry, _ in changes.finished), *(each.job_id for each in changes.setbacks))
            leases.hand_back(connection, strays := held.difference(changes.in_hand, named))
            changes.gave_back = bool(strays or changes.setbacks)
            self._note_faults(connection, changes.faults)
            lease_s, last_sweep = self._settings.lease_s, self._last_sweep
            in_touch_since = now if now - last_sweep > lease_s / 2 else min(now, in_touch_since)
            if now - last_sweep >= 0.9 * lease_s / BEATS_A_LEASE:
                last_sweep = now
                if taken_back := leases.sweep(database, connection, now - in_touch_since):
                    changes.gave_back = True
                    _log.warning("queued %s again from a worker that was lost", count_of(taken_back, "job"))
        self._in_touch_since, self._last_sweep = in_touch_since, last_sweep
        return held

    def _note_faults(self, connection: sa.Connection, faults: Mapping[int, str | None]) -> None:
        if not faults:
            return
        name, host = self._settings.name, socket.gethostname()
        # What an earlier worker on this machine said no longer holds. Another that is still up speaks for itself.
        outdated = (MachineFaultRow.worker == name) | MachineFaultRow.worker.not_in(sa.select(LeaseRow.worker))
        ours = (MachineFaultRow.variant_id.in_(list(faults)), MachineFaultRow.host == host, outdated)
        connection.execute(sa.delete(MachineFaultRow).where(*ours))
        still_there = sa.select(VariantRow.id).where(VariantRow.id.in_([key for key, cause in faults.items() if cause]))
        for variant_id in connection.scalars(still_there.with_for_update(read=True, key_share=True)).all():
            cause = self._database.storable(faults[variant_id] or "")
            values = {"variant_id": variant_id, "worker": name, "host": host, "cause": cause}
            connection.execute(self._database.insert(MachineFaultRow).values(values).on_conflict_do_nothing())

    def look(self, count: int, refused: Collection[int]) -> list[int]:
        """The next jobs that this worker could run."""

        def attempt() -> list[int]:
            with self._database.read() as connection:
                return backlog.first_job_ids(connection, count, self._settings.focus, refused)

        return persist(attempt)

    def outlook(self) -> tuple[bool, bool]:
        """Whether a worker that has gone quiet holds jobs, and whether an experiment is not fully submitted."""
        quiet = LeaseRow.heartbeat_at + 2 * LeaseRow.expires_after / BEATS_A_LEASE < self._database.now
        held = sa.exists().where(JobRow.lease_id == LeaseRow.id)
        query = sa.select(sa.exists().where(quiet, held), sa.exists().where(~ExperimentRow.fully_submitted))

        def attempt() -> tuple[bool, bool]:
            with self._database.read() as connection:
                return connection.execute(query).one()._tuple()

        return persist(attempt)


def _deal(jobs: list[Job], rooms: dict[int, int], batches: list[list[Job]]) -> None:
    """In rounds, like cards, so that the jobs first in line are the first to start."""
    dealt, order = 0, sorted(rooms, key=rooms.__getitem__)
    had = 0
    while order and dealt < len(jobs):
        hand = jobs[dealt : dealt + (rooms[order[0]] - had) * len(order)]
        for offset, at in enumerate(order):
            batches[at] += hand[offset :: len(order)]
        dealt, had = dealt + len(hand), rooms[order[0]]
        order = [at for at in order if rooms[at] > had]
