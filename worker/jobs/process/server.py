"""The process in which one method's jobs run, one after another. It knows nothing of the database or the broker."""

import ctypes
import faulthandler
import gc
import os
import shutil
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from models.disk import disk_fault
from models.errors import MachineFault
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.contract import Instance
from models.problem.outcome import Status
from models.problem.problems import PROBLEMS
from models.tether import adopt_orphans
from worker.jobs import usage
from worker.jobs.channel import Channel
from worker.jobs.process import subprocesses
from worker.jobs.process.errors_in_jobs import describe_traceback, failed_by, machine_fault_behind
from worker.jobs.process.job_context import JobContext
from worker.jobs.process.loading import Loaded
from worker.jobs.process.process_state import ProcessState, cancel_timers, end_if_forked
from worker.jobs.protocol import FAULT_LOG, Message, Usage, flatten
from worker.jobs.shared_progress import SharedProgress
from worker.jobs.waiting import OwnWaits
from worker.solve.api.answers import worked_out
from worker.solve.api.registry import Configured
from worker.solve.mcda.ranking_cache import rankings

_FAILED = (Status.ERROR, Status.INVALID)
_LEAK_MB = 20
_CLOCK_STEP_NS = 2 * 10**9
_libc = ctypes.CDLL(None)


class _Server:
    def __init__(self, channel: Channel, shared: SharedProgress, temp: Path, loaded: Loaded | None) -> None:
        self._channel, self._shared, self._temp, self._loaded = channel, shared, temp, loaded
        self._usage, self._waits, self._pid = usage.OwnUsage(), OwnWaits(shared), os.getpid()
        self._temp_name = str(temp)
        self._prepared: list[Configured] = []
        self._state: ProcessState | None = None
        """Only for a plug-in."""

    def plug_in(self, plugins: list[PluginFile], only_needed: bool) -> None:
        self._prepared.clear()
        if self._loaded:
            self._loaded.plug_in(plugins)
        else:
            self._loaded = Loaded(plugins, only_needed=only_needed)

    def prepare(self, variant: Variant) -> None:
        assert self._loaded
        configured, solver = self._loaded.prepare(variant)
        self._prepared.append(configured)
        if variant.code_hash:
            subprocesses.make_importable(self._loaded.plugins, self._temp / ".plug-ins")
            if self._state:
                self._state.close()
            self._state = ProcessState()
        # What is here now belongs to no job.
        self._threads, self._files = threading.active_count(), set(os.listdir(self._temp))  # noqa: PTH208
        self._children, so_far = _children(), self._usage.take()
        self._kept_mb, self._resident_mb, self._settled_ns = self._held_mb(), so_far.resident_mb, 0
        self._channel.send(Message.READY, len(self._prepared) - 1, solver, not configured.method.code_hash, so_far)

    def solve(
        self, handle: int, number: int, problem: str, fields: tuple[Any, ...], allowed: tuple[Any, ...], seed: int
    ) -> None:
        assert self._loaded
        configured, limits = self._prepared[handle], Limits(*allowed)
        instance = PROBLEMS[problem].instance_type(*fields)
        self._loaded.require_unchanged(configured)
        is_over_memory = partial(self._usage.has_passed, limits.memory_limit) if limits.memory_limit else None
        context = JobContext(
            instance, limits, seed, self._channel.send, self._shared, number, configured.method, is_over_memory
        )
        returned, seconds, traceback = self._run(configured, instance, context)
        findings = context.finish(returned, seconds)
        standing = context.progress
        if standing.outcome.status in _FAILED and (fault := disk_fault(self._temp)):
            raise fault
        metrics = {str(name): float(value) for name, value in standing.metrics.items()}
        ending = (flatten(standing), context.ignored, metrics, traceback, context.passed_memory_limit)
        del returned, context, standing
        after, is_fit, leaked_mb = self._clean_up()
        self._channel.send(Message.DONE, findings, seconds, ending, tuple(after), is_fit, leaked_mb)

    def _run(self, configured: Configured, instance: Instance, context: JobContext) -> tuple[Any, float, str | None]:
        """What the method gave, when, and its traceback."""
        self._waits.start()
        try:
            try:
                returned = worked_out(configured.method.run(instance, context, configured.parameters))
            finally:
                seconds = context.elapsed()
                if self._state:
                    end_if_forked(self._pid, sys.exception())
                    cancel_timers()
                self._waits.stop()
        except BaseException as error:
            if fault := machine_fault_behind(error):
                raise fault from None
            return failed_by(error), seconds, describe_traceback(error)
        return returned, seconds, None

    def _clean_up(self) -> tuple[Usage, bool, float]:
        """The job's usage, whether the process is as fit for another job as a new one, and what the job has leaked."""
        after, is_fit, leaked_mb = self._usage.take(), self._remove_files(), 0.0
        if after.resident_mb > self._resident_mb + _LEAK_MB and self._held_mb() > self._kept_mb + _LEAK_MB:
            gc.collect()
            getattr(_libc, "malloc_trim", int)(0)
            after = after._replace(resident_mb=(trimmed := self._usage.take()).resident_mb, cpu_s=trimmed.cpu_s)
            if not self._state or self._state.has_new_modules:
                self._kept_mb = self._held_mb()
            elif self._held_mb() > self._kept_mb + _LEAK_MB:
                leaked_mb = self._held_mb() - self._kept_mb
        if self._state:
            with suppress(Exception):
                sys.stdout.flush()
            _libc.fflush(None)  # what compiled code printed belongs to this job
            is_fit &= self._state.restore()
        is_fit &= threading.active_count() <= self._threads and _children() <= self._children
        return after, is_fit and not leaked_mb, leaked_mb

    def _held_mb(self) -> float:
        return self._usage.own_mb() - rankings.nbytes / usage.MB

    def _remove_files(self) -> bool:
        """False if one of them is still needed."""
        # Its time of change tells more quickly than a listing, once the clock that stamps it has moved on.
        if (changed_ns := os.stat(self._temp_name).st_mtime_ns) == self._settled_ns:  # noqa: PTH116
            return True
        is_fit, self._settled_ns = True, changed_ns if changed_ns < time.time_ns() - _CLOCK_STEP_NS else 0
        for name in os.listdir(self._temp):  # noqa: PTH208
            if name not in self._files:
                shutil.rmtree(self._temp / name, ignore_errors=True)
                with suppress(OSError):
                    (self._temp / name).unlink()
                is_fit &= not name.startswith("pymp-")  # multiprocessing remembers its folder
        return is_fit


def _children() -> set[int]:
    return {member.pid for member in usage.family(os.getpid())[1:]} if usage.has_children() else set()


def serve(socket_fd: int, progress_fd: int, folder: Path, loaded: Loaded | None = None) -> None:
    """Until the supervisor is gone. `folder` is the jobs' temporary folder."""
    for fd in (socket_fd, progress_fd):
        os.set_inheritable(fd, False)
    os.environ.update(dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder)))
    tempfile.tempdir = str(folder)  # even when it is full: then the job must fail, not move elsewhere
    adopt_orphans()
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # out of memory, the job should die, not its worker
    with suppress(OSError):
        faulthandler.enable((folder / FAULT_LOG).open("w"))
    server = _Server(channel := Channel(socket_fd), SharedProgress(progress_fd), folder, loaded)
    with suppress(EOFError, ConnectionError, FileNotFoundError):  # the worker is gone, and its folder with it
        while message := channel.receive():
            try:
                getattr(server, message[0])(*message[1:])
            except MachineFault as fault:
                channel.send(Message.REFUSED, str(fault), fault.passing)
