"""One of a worker's slots: it claims jobs in batches, runs them one by one, and stores their results."""

import logging
import threading
import time
from collections.abc import Callable

from models.problem.cut_list import CutList
from models.problem.outcome import Status
from models.problem.result import Result
from models.store import backlog
from models.store.database import Database
from models.store.tables import JobRow
from models.text import printable
from worker import claims, leases
from worker.claims import Finished, Job
from worker.environment import environment_id
from worker.keeper import Keeper
from worker.outages import persist
from worker.runner.judging import failure
from worker.runner.runner import Crashed, Paused, Refused, Runner
from worker.settings import WorkerSettings

MAX_CRASHES = 3
MAX_LOSSES = 10
_TURN_S = 10.0
_BATCH_S = 0.3
_OVERDUE_S = 1.0
_LARGEST_BATCH = 1000
_log = logging.getLogger(__name__)


class _Revoked(Exception):
    """The job in hand was cancelled, or went to another worker."""


class _Batch:
    def __init__(self, database: Database, lease_id: int, jobs: list[Job]) -> None:
        self._database, self.lease_id = database, lease_id
        self.waiting = jobs[::-1]
        self.finished: list[Finished] = []
        self.started = time.monotonic()
        self._early_flush: threading.Thread | None = None

    def flush_if_overdue(self) -> None:
        """A long job must not keep results unstored, or other jobs from idle workers.

        On a thread of its own, since this one keeps the job's clock and the database may be down.
        """
        if not self._early_flush and time.monotonic() - self.started > _OVERDUE_S:
            self._early_flush = threading.Thread(target=self._flush, args=self._take_all(), daemon=True)
            self._early_flush.start()

    def close(self) -> None:
        self._flush(*self._take_all())
        if self._early_flush:
            self._early_flush.join()

    def _take_all(self) -> tuple[list[Finished], list[Job]]:
        taken, self.finished, self.waiting = (self.finished, self.waiting), [], []
        return taken

    def _flush(self, finished: list[Finished], waiting: list[Job]) -> None:
        def hand_back() -> None:
            with self._database.write() as connection:
                leases.hand_back(connection, self.lease_id, [job.id for job in waiting])

        if finished:
            persist(lambda: claims.store(self._database, self.lease_id, finished))
        if waiting:
            persist(hand_back)


class Slot:
    def __init__(self, database: Database, keeper: Keeper, settings: WorkerSettings) -> None:
        self._database, self._keeper, self._focus = database, keeper, settings.focus
        self.runner = Runner(settings.plugins, settings.folder)
        self._environments: dict[str, int] = {}
        self._batch_sizes: dict[int, int] = {}

    def take_turn(self, job_id: int | None) -> int:
        """Run the named job, unless it is taken or outranked, then those next in line. Returns how many were run.

        A turn ends by sending the next message. While the broker is down, it just goes on.
        """
        self._keeper.busy, count, turn_ends = True, 0, time.monotonic() + _TURN_S
        try:
            while batch := persist(lambda: self._claim(job_id)):  # noqa: B023
                job_id = None
                count += self._run_batch(batch)
                if time.monotonic() > turn_ends:
                    if persist(self._keeper.nudge):
                        break
                    turn_ends = time.monotonic() + _TURN_S
        except Exception:
            persist(self._hand_back_all)  # or the heartbeat would keep them ours, with nobody working on them
            raise
        finally:
            self._keeper.busy = False
        return count

    def _hand_back_all(self) -> None:
        lease_id = self._keeper.lease_id
        with self._database.write() as connection:
            leases.hand_back(connection, lease_id)

    def _claim(self, named: int | None) -> _Batch | None:
        lease_id, refused = self._keeper.lease_id, self._keeper.refusals
        try:
            with self._database.write() as connection:
                leases.renew(self._database, connection, lease_id, refused)
                leases.hand_back(
                    connection, lease_id
                )  # whatever the last batch left, or a claim that we never heard of
                for experiment_id in backlog.experiments_in_turn(connection, self._focus):
                    size = self._batch_sizes.get(experiment_id, 1)
                    jobs = named and claims.claim(connection, lease_id, experiment_id, 1, refused, only=named)
                    if jobs := jobs or claims.claim(connection, lease_id, experiment_id, size, refused):
                        return _Batch(self._database, lease_id, jobs)
        except leases.LeaseLost:
            self._keeper.forget(lease_id)
            return self._claim(named)
        return None

    def _run_batch(self, batch: _Batch) -> int:
        experiment_id, count = batch.waiting[0].experiment_id, 0

        def tick() -> None:
            if self._keeper.revoked is self._keeper.job:
                raise _Revoked
            batch.flush_if_overdue()

        try:
            while batch.waiting:
                self._keeper.job = job = batch.waiting.pop()
                if job.variant_id not in self._keeper.refusals and (finished := self._run_job(job, batch, tick)):
                    batch.finished.append(finished)
                    count += 1
        except _Revoked:
            pass
        except OSError as error:  # no room for a process or a temporary folder: not the job's fault
            _log.warning("cannot start a job (%s); trying again", error)
            time.sleep(1)
        finally:
            self._keeper.job = None
        # As many as fit the batch's time, growing by steps so that one quick job does not take all the slow ones.
        fitting = int(count * _BATCH_S / (time.monotonic() - batch.started))
        self._batch_sizes[experiment_id] = max(1, min(fitting, 4 * count, _LARGEST_BATCH))
        batch.close()
        return count

    def _run_job(self, job: Job, batch: _Batch, tick: Callable[[], None]) -> Finished | None:
        """None if the job is to run again, here or elsewhere."""
        try:
            cut_list = CutList.from_json(job.cut_list)
            instance = cut_list.to_instance()
        except (ValueError, TypeError) as error:
            damaged = Result(Status.ERROR, 1, "material", message=printable(f"the stored instance is damaged: {error}"))
            return Finished(job, damaged, None, self._environment(""))
        solver = ""
        try:
            if job.losses >= MAX_LOSSES:
                result = failure(
                    instance, Status.ERROR, f"its worker died or froze {job.losses} times while running it"
                )
            else:
                prepared = self.runner.prepare(job.variant, job.limits.threads, tick)
                solver = prepared.solver
                result = self.runner.run(instance, prepared, job.limits, job.seed, tick)
        except Refused as refusal:
            _log.warning("leaving the jobs of %s to other workers: %s", job.variant.label, refusal)
            self._keeper.refusals = self._keeper.refusals | {job.variant_id: printable(str(refusal))}
            return None
        except Paused as pause:
            self._try_again(job, batch, "lost", pause, losses=JobRow.losses + 1)
            return None
        except Crashed as crash:
            if job.crashes + 1 < MAX_CRASHES:
                self._try_again(job, batch, "crashed", crash, crashes=JobRow.crashes + 1)
                return None
            result = failure(instance, Status.ERROR, f"{crash} (tried {MAX_CRASHES} times)")
        except (_Revoked, OSError):
            raise
        except Exception as error:  # whatever it is, it must not bring this job round again for ever
            self.runner.close()
            result = failure(instance, Status.ERROR, f"its outcome could not be handled: {error!r}")
        return Finished.of(job, cut_list, result, self._environment(solver))

    def _try_again(self, job: Job, batch: _Batch, ending: str, cause: Exception, **counts: object) -> None:
        def requeue() -> None:
            ours = (JobRow.id == job.id) & (JobRow.lease_id == batch.lease_id)
            with self._database.write() as connection:
                leases.requeue(self._database, connection, ours, ending, printable(str(cause)), counts)

        _log.info("job %d will run again: %s", job.id, cause)
        persist(requeue)

    def _environment(self, solver: str) -> int:
        if solver not in self._environments:
            self._environments[solver] = persist(lambda: environment_id(self._database, solver))
        return self._environments[solver]
