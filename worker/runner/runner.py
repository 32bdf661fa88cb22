"""Running one job at a time in a child process, and ending it at its limits."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import psutil

from models.errors import CutbenchError
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.instance import Instance
from models.problem.outcome import Outcome, Status
from models.problem.result import Result
from models.tether import TetheredProcess, describe_exit, python_module, scratch_folder
from worker.runner import usage
from worker.runner.channel import Channel, Say, Usage, unflatten
from worker.runner.judging import judge
from worker.solve.context import Standing

GRACE_S = 1.0
"""Past the time limit, for a method to hand in its best plan before it is killed."""
_TICK_S = 0.04
_PAUSE_S = 2.0
_LONGEST_PREPARATION_S = 1800
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_SECRETS = ("CUTBENCH_DB", "CUTBENCH_BROKER", "PGPASSWORD", "CELERY_BROKER_URL")


class Crashed(CutbenchError):
    """The job's process died."""


class Refused(CutbenchError):
    """This machine lacks the variant's method, plug-in or solver."""


class Paused(CutbenchError):
    """We were frozen for a while and the job then ran out of time, which is not the method's doing."""


class Prepared(NamedTuple):
    handle: int
    solver: str
    trusted: bool
    """The method is ours, so its bounds count without a certificate."""


@dataclass(slots=True)
class _Watch:
    """What we have seen of a job from outside."""

    limits: Limits
    before: Usage
    progress: Standing
    started: float
    last_tick: float
    peak_mb: float = 0.0
    paused_s: float = 0.0

    def over_memory(self, megabytes: float) -> bool:
        return self.limits.memory_limit is not None and megabytes - self.before.resident_mb > self.limits.memory_limit


class Runner:
    """The process is started when first needed and kept for later jobs, so imports stay outside their clocks."""

    def __init__(self, plugins: Sequence[PluginFile] = (), folder: str | None = None) -> None:
        """Methods run in `folder`."""
        self._plugins, self._folder = list(plugins), folder
        self._child: TetheredProcess | None = None
        self._prepared: dict[Variant, Prepared] = {}
        self._threads = 1
        self._usage = Usage(0, 0, 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Kill the process with all that it started, and remove its files."""
        if child := self._child:
            self._child, self._prepared = None, {}
            for member in usage.family(child.process.pid)[1:] if child.process.returncode is None else ():
                with suppress(psutil.Error):
                    member.kill()  # it may have left the process group
            child.stop()
            self._socket.close()

    def start(self, threads: int = 1) -> None:
        self.close()
        self._scratch, self._threads = scratch_folder(), threads
        (self._scratch / "tmp").mkdir()
        environment = {key: value for key, value in os.environ.items() if key not in _SECRETS}
        environment |= {f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES}
        environment |= dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(self._scratch / "tmp"))
        environment |= {"VECLIB_MAXIMUM_THREADS": str(threads), "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1"}
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._child = TetheredProcess(
                python_module("worker.runner.process", str(theirs.fileno()), str(self._scratch)),
                folder=self._scratch,
                pass_fds=[theirs.fileno()],
                env=environment,
                cwd=self._folder if not self._folder or Path(self._folder).is_dir() else self._scratch,
                stdout=sys.__stderr__,  # what a method prints must not mix with our data
            )
        self._channel = Channel(self._socket.fileno())
        with suppress(ConnectionError):  # the next request finds out why
            self._channel.send(self._plugins)

    def prepare(self, variant: Variant, threads: int = 1, tick: Callable[[], None] = lambda: None) -> Prepared:
        """Import and compile all that the variant needs. `tick` is called while we wait, and may raise to give up."""
        if threads != self._threads or not self._child or self._child.process.poll() is not None:
            self.start(threads)
        if variant not in self._prepared:
            deadline = time.monotonic() + _LONGEST_PREPARATION_S
            self._send(Say.PREPARE, variant)
            while not (message := self._receive(tick)):
                if time.monotonic() > deadline:
                    self.close()
                    raise Crashed(f"loading the method took more than {_LONGEST_PREPARATION_S} s")
            if message[0] == Say.FAILED:
                raise Crashed(f"the method failed to load: {message[1]}")
            *prepared, self._usage = message[1:]
            self._prepared[variant] = Prepared(*prepared)
        return self._prepared[variant]

    def run(
        self, instance: Instance, prepared: Prepared, limits: Limits, seed: int, tick: Callable[[], None] = lambda: None
    ) -> Result:
        numbers = (instance.stock_length, instance.lengths, instance.demands)
        self._send(Say.SOLVE, prepared.handle, numbers, limits.time_limit, seed, limits.threads)
        now = time.monotonic()
        watch = _Watch(limits, self._usage, Standing(), started=now, last_tick=now)
        look_every_s = _TICK_S if limits.memory_limit else 3 * _TICK_S  # looking takes time from the job
        while True:
            message = self._receive(tick)
            if message:
                watch.progress = unflatten(message[1])
            now = time.monotonic()
            if now - watch.last_tick > _PAUSE_S:
                watch.paused_s += now - watch.last_tick
            if message and message[0] == Say.DONE:
                seconds, after = self._finish(watch, message[2], Usage(*message[3]), clean=message[4])
                break
            if now - watch.last_tick >= look_every_s and (stopped := self._enforce(watch, now)):
                seconds, after = stopped
                break
        if watch.paused_s and seconds >= limits.time_limit:
            raise Paused(f"its worker was frozen for {watch.paused_s:.0f} s")
        return _measured(judge(instance, watch.progress.outcome, trusted=prepared.trusted), watch, seconds, after)

    def _finish(self, watch: _Watch, seconds: float, after: Usage, clean: bool) -> tuple[float, Usage]:
        self._usage, outcome = after, watch.progress.outcome
        if watch.over_memory(after.peak_mb):  # between two of our samples, and any plan may have come after it
            watch.progress.outcome = _stopped_at(Status.MEMORY, watch.limits)
        elif outcome.plan is None and outcome.status is None and seconds >= watch.limits.time_limit:
            watch.progress.absorb(_stopped_at(Status.TIMEOUT, watch.limits))
        if not clean:
            self.close()
        return seconds, after

    def _enforce(self, watch: _Watch, now: float) -> tuple[float, Usage] | None:
        """Kill the job if it is past a limit, and then give its time and usage."""
        assert self._child
        watch.last_tick = now
        members = usage.family(self._child.process.pid)
        megabytes = usage.resident_mb(members)
        if len(members) > 1 and watch.over_memory(megabytes):
            megabytes = usage.resident_mb(members, careful=True)
        watch.peak_mb = max(watch.peak_mb, megabytes)
        if watch.over_memory(megabytes):
            status = Status.MEMORY
        elif now - watch.started > watch.limits.time_limit + GRACE_S:
            status = Status.TIMEOUT
        else:
            return None
        after = Usage(usage.cpu_s(members), megabytes, megabytes)
        watch.progress.close_phase()
        watch.progress.absorb(_stopped_at(status, watch.limits))
        seconds = time.monotonic() - watch.started
        self.close()
        return seconds, after

    def _send(self, *message: Any) -> None:
        with suppress(ConnectionError):  # `_receive` finds out why
            self._channel.send(*message)

    def _receive(self, tick: Callable[[], None]) -> tuple[Any, ...] | None:
        assert self._child
        try:
            message = self._channel.receive(_TICK_S)
            if not message and self._child.process.poll() is not None:  # a child of its own holds the socket open
                raise EOFError
            tick()
        except (EOFError, ConnectionError):
            raise Crashed(self._cause_of_death()) from None
        except BaseException:
            self.close()
            raise
        if message and message[0] == Say.REFUSED:
            raise Refused(message[1])
        return message

    def _cause_of_death(self) -> str:
        assert self._child
        process, place = self._child.process, ""
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.5)
        with suppress(OSError):
            if found := re.search(
                r'File "(.*)", line (\d+)', (self._scratch / "fault.log").read_text(errors="replace")
            ):
                place = f" at {Path(found[1]).name}:{found[2]}"
        self.close()
        return f"its process {describe_exit(process.returncode)}{place}"


def _stopped_at(status: Status, limits: Limits) -> Outcome:
    limit = f"memory limit of {limits.memory_limit:g} MB" if status is Status.MEMORY else "time limit"
    return Outcome(status=status, message=f"stopped at the {limit}")


def _measured(result: Result, watch: _Watch, seconds: float, after: Usage) -> Result:
    phases = watch.progress.seconds
    result.enumerate_s, result.rank_s = phases.get("enumerate", 0.0), phases.get("rank", 0.0)
    result.solve_s = phases.get("solve", 0.0) if phases else seconds
    result.total_s = seconds
    result.cpu_s = max(0.0, after.cpu_s - watch.before.cpu_s)
    result.peak_mb = round(max(watch.peak_mb, after.peak_mb), 1)
    if watch.paused_s:
        result.message = (
            f"its time includes {watch.paused_s:.0f} s in which its worker was frozen. {result.message or ''}"
        )
    return result
