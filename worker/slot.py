"""One of a worker's slots: it asks the dispatcher for jobs in batches, runs them one by one, and reports back."""

import random
import socket
import time
from contextlib import suppress
from typing import Any

from models.errors import MachineFault
from models.problem.contract import CutList, Instance
from models.problem.outcome import Status
from models.problem.problems import decode, problem_of
from models.problem.result import Result
from models.text import printable, shorten
from worker.helper_processes import CAN_FORK
from worker.jobs.channel import Channel
from worker.jobs.supervisor.judging import failure
from worker.jobs.supervisor.output import without_secrets
from worker.jobs.supervisor.supervisor import Prepared, Supervisor
from worker.jobs.supervisor.watch import Crashed, Paused
from worker.messages import MAX_CRASHES, Finished, Job, Message, Refusal, Report, Setback
from worker.settings import WorkerSettings

MAX_LOSSES = 10
_SHORTEST_TURN_S, _LONGEST_TURN_S = 10, 60
_BATCH_S = 0.3
_OVERDUE_S = 1.0
_LARGEST_BATCH = 1000
_SIGNS_OF_LIFE_A_LEASE = 8


class _Revoked(Exception):
    """The job in hand was cancelled, or went to another worker."""


class _DispatcherGone(Exception):
    """It died, or took us for frozen. Either way our jobs have gone back to the queue."""


class Slot:
    def __init__(self, settings: WorkerSettings) -> None:
        self._settings = settings
        fork_server = settings.fork_server_socket if CAN_FORK else None
        self._supervisor = Supervisor(
            settings.plugins, settings.folder, scratch=settings.scratch, fork_server=fork_server
        )
        self._line: socket.socket | None = None
        self._batch_sizes: dict[int, int] = {}
        self._waiting: list[Job] = []
        self._report = Report([], [], [], [])
        self._job_id = 0
        self._batch_began = self._last_word = 0.0

    def take_turn(self) -> int:
        """Run the jobs that are next in line, for a while or until there are none. Returns how many."""
        # Each turn costs Celery's one main process some milliseconds, so a worker begins about one a second.
        turn_s = min(max(self._settings.slots, _SHORTEST_TURN_S), _LONGEST_TURN_S)
        self._supervisor.plugins = list(self._settings.latest().plugins)
        count, turn_ends = 0, time.monotonic() + turn_s * random.uniform(0.75, 1.25)
        try:
            while jobs := self._ask(turn_over=time.monotonic() > turn_ends):
                count += self._run_batch(jobs)
        except _DispatcherGone:
            self._hang_up()
        except BaseException:
            self._hang_up()  # or our jobs would stay ours, with nobody working on them
            raise
        return count

    def _hang_up(self) -> None:
        if self._line:
            self._line.close()
        self._line, self._report = None, Report([], [], [], [])

    def _tell(self, *message: object) -> None:
        try:
            if not self._line:
                self._line = socket.socket(socket.AF_UNIX)
                self._line.connect(str(self._settings.dispatcher_socket))
                self._dispatcher = Channel(self._line.fileno())
            self._dispatcher.send(*message)
        except OSError:
            raise _DispatcherGone from None
        self._last_word = time.monotonic()

    def _hear(self, seconds: float | None) -> tuple[Any, ...] | None:
        try:
            return self._dispatcher.receive(seconds)
        except (EOFError, OSError):
            raise _DispatcherGone from None

    def _take_report(self) -> Report:
        report, self._report = self._report, Report([], [], [], [])
        return report

    def _ask(self, *, turn_over: bool) -> list[Job]:
        self._tell(Message.ASK, self._take_report(), self._batch_sizes, turn_over)
        while not (message := self._hear(None)) or message[0] != Message.JOBS:
            pass
        return message[1]

    def _tick(self) -> None:
        while message := self._hear(0):
            self._waiting = [job for job in self._waiting if job.id not in message[1]]
            if self._job_id in message[1]:
                raise _Revoked
        now = time.monotonic()
        # A long job must not keep results unstored, or other jobs from idle workers.
        if now - self._batch_began > _OVERDUE_S and (self._waiting or any(self._report)):
            self._report.unstarted.extend(job.id for job in self._waiting)
            self._waiting = []
            self._tell(Message.REPORT, self._take_report())
        elif now - self._last_word > self._settings.lease_s / _SIGNS_OF_LIFE_A_LEASE:
            self._tell(Message.ALIVE)

    def _run_batch(self, jobs: list[Job]) -> int:
        """Whatever it leaves undone goes back to the queue with the next request."""
        self._waiting, self._batch_began, count = jobs[::-1], time.monotonic(), 0
        with suppress(_Revoked):
            while self._waiting and time.monotonic() - self._batch_began < _OVERDUE_S:
                job = self._waiting.pop()
                self._job_id = job.id
                count += self._attempt(job)
        # As many as fit the batch's time, growing by steps so that one quick job does not take all the slow ones.
        fitting = int(count * _BATCH_S / (time.monotonic() - self._batch_began))
        self._batch_sizes[jobs[0].experiment_id] = max(1, min(fitting, 4 * count, _LARGEST_BATCH))
        return count

    def _attempt(self, job: Job) -> bool:
        """Note how it went in the report. False if the job is to run again, here or elsewhere."""
        try:
            finished = self._run(job)
        except MachineFault as fault:
            cause = shorten(printable(without_secrets(str(fault))), 500)
            self._report.refusals.append(Refusal(job.variant_id, job.variant.label, cause, fault.passing))
            self._waiting = [other for other in self._waiting if other.variant_id != job.variant_id]
            return False
        except (Crashed, Paused) as setback:
            ending = "crashed" if isinstance(setback, Crashed) else "lost"
            self._report.setbacks.append(Setback(job.id, ending, printable(str(setback))))
            return False
        self._report.finished.append(finished)
        return True

    def _run(self, job: Job) -> Finished:
        try:
            cut_list = decode(job.cut_list)
            instance = cut_list.to_instance()
        except Exception as error:
            damaged = printable(f"the stored instance is damaged: {error}")
            return Finished.of(job, Result(Status.ERROR, 0, "material", message=damaged))
        if job.losses >= MAX_LOSSES or job.crashes >= MAX_CRASHES:
            lost = f"its worker died or froze {job.losses} times while running it"
            words = lost if job.losses >= MAX_LOSSES else "its result could not be stored; see its earlier attempts"
            return Finished.of(job, failure(instance, Status.ERROR, words))
        problem = problem_of(instance)
        prepared = self._supervisor.prepare(job.variant.prepared_for(problem.name), job.limits.threads, self._tick)
        result = self._solve(job, cut_list, instance, prepared)
        figures = problem.figures(cut_list, instance, result.plan) if result.plan else None
        return Finished.of(job, result, figures, prepared.solver)

    def _solve(self, job: Job, cut_list: CutList, instance: Instance, prepared: Prepared) -> Result:
        try:
            return self._supervisor.run(instance, prepared, job.limits, job.seed, self._tick, cut_list)
        except Crashed as crash:
            if job.crashes + 1 < MAX_CRASHES:
                raise
            crash.result.message = f"{crash.result.message} (tried {MAX_CRASHES} times)"
            return crash.result
        except (_Revoked, _DispatcherGone, MachineFault, Paused):
            raise
        except Exception as error:  # whatever it is, it must not bring this job round again for ever
            return failure(instance, Status.ERROR, f"its outcome could not be handled: {error!r}")
