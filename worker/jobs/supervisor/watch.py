"""Following one job from outside its process, and ending it at its limits."""

import pickle
import re
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from models import cgroup
from models.disk import disk_fault
from models.errors import CutbenchError, MachineFault
from models.job import Limits
from models.problem.outcome import Outcome, Status
from models.problem.result import Result
from models.tether import describe_exit
from worker.jobs import shared_progress, usage
from worker.jobs.protocol import FAULT_LOG, Message, Usage, unflatten
from worker.jobs.supervisor.child import Child
from worker.jobs.supervisor.judging import Judge
from worker.jobs.supervisor.output import safe_end
from worker.jobs.waiting import SampledWaits
from worker.solve.api.context import Standing

# Longer than most graces, so that the result can say what came late and the process need not start again.
_KILL_AFTER_S = 1.0
_LOOK_S = 0.04
_LOOK_AT_CHILDREN_S = 0.12
_LOOK_AT_LONER_S = 0.75
_PAUSE_S = 2.5
_STOP_SIGNALS = (-signal.SIGTERM, -signal.SIGINT, -signal.SIGHUP)


class Crashed(CutbenchError):
    """The job's process died."""

    def __init__(self, cause: str, result: Result) -> None:
        super().__init__(cause)
        self.result = result
        """An `error`, with all that the job had found and printed."""


class Paused(CutbenchError):
    """We were frozen for a while and the job then ran out of time, which is not the method's doing."""


def cause_of_death(child: Child) -> tuple[str, str | None, int | None]:
    """Words, the traceback that it left, and its exit code."""
    code, log = child.exit_code(), ""
    with suppress(OSError):
        log = (child.folder / FAULT_LOG).read_text(errors="replace").partition("\nExtension modules")[0]
    place = f" at {Path(found[1]).name}:{found[2]}" if (found := re.search(r'File "(.*)", line (\d+)', log)) else ""
    if _ran_out_of_memory(child, code):
        return f"the kernel killed it at this machine's limit of {cgroup.memory_limit_mb():,} MB", None, code
    return f"its process {'died' if code is None else describe_exit(code)}{place}", log or None, code


def _ran_out_of_memory(child: Child, code: int | None) -> bool:
    """Under the limit of a container or a batch job."""
    is_killed = code == -signal.SIGKILL
    return is_killed and cgroup.memory_kills() > child.memory_kills_before and cgroup.memory_limit_mb() is not None


class Watch:
    def __init__(self, child: Child, number: int, judge: Judge, limits: Limits, before: Usage) -> None:
        self._child, self._number, self._limits, self._before = child, number, limits, before
        self._judge = judge
        self._started = self._last_look = time.monotonic()
        self._peak_mb = self._paused_s = 0.0
        self._metric_names: list[str] = []
        self._waits = SampledWaits(child.pid, child.shared, child.threads_waited_s)
        self.after = before
        self.can_go_on = False
        """Whether the process is fit for another job."""

    def follow(self, tick: Callable[[], None]) -> Result:
        """`tick` is called now and then, and may raise to give up."""
        limits = self._limits
        kill_at = self._started + limits.time_limit + max(_KILL_AFTER_S, limits.grace_s + 0.1)
        now, every_s = self._started, _LOOK_S if limits.memory_limit else _LOOK_AT_CHILDREN_S
        if self._number > 1 and not self._before.has_had_children and not limits.memory_limit:
            every_s = _LOOK_AT_LONER_S
        while True:
            look_at = min(self._last_look + every_s, kill_at)
            try:
                message = self._child.receive(look_at - now)
            except EOFError:
                raise self._crash() from None
            now = time.monotonic()
            if now - self._last_look > _PAUSE_S:
                self._paused_s += now - self._last_look
                self._last_look = now
            if message and message[0] == Message.DONE:
                return self._finished(*message[1:])
            if message:
                self._hear(message)
            if now >= look_at:
                self._last_look = now
                # Looking takes time from the job. A process that is alone measures its own peak.
                if limits.memory_limit or now >= kill_at or not usage.is_alone(self._child.pid):
                    every_s = min(every_s, _LOOK_AT_CHILDREN_S)
                    if status := self._broken_limit(now >= kill_at):
                        return self._stopped(status)
                    if not message and self._child.has_died() and not self._child.channel.is_ready():
                        raise self._crash()
                else:
                    every_s = _LOOK_AT_LONER_S
                tick()

    def _hear(self, message: tuple[Any, ...]) -> None:
        if message[0] == Message.FOUND:
            self._judge.hear(message[1])
        elif message[0] == Message.METRIC:
            self._metric_names.append(message[1])
        elif message[0] == Message.REFUSED:
            raise MachineFault(message[1], passing=message[2])
        elif message[0] == Message.DONE:  # just as it was being killed
            for finding in message[1]:
                self._judge.hear(finding)

    def _over_memory(self, megabytes: float) -> bool:
        limit = self._limits.memory_limit
        return limit is not None and megabytes - self._before.resident_mb > limit

    def _broken_limit(self, out_of_time: bool) -> Status | None:
        members = usage.family(self._child.pid)
        self._waits.look(members)
        megabytes = usage.resident_mb(members)
        if len(members) > 1 and self._over_memory(megabytes):
            megabytes = usage.resident_mb(members, careful=True)
        self._peak_mb = max(self._peak_mb, megabytes)
        if not out_of_time and not self._over_memory(megabytes):
            return None
        self.after = Usage(usage.cpu_s(members), megabytes, megabytes)
        return Status.MEMORY if self._over_memory(megabytes) else Status.TIMEOUT

    def _finished(
        self,
        findings: list[Any],
        seconds: float,
        ending: tuple[Any, ...],
        after: tuple[Any, ...],
        is_fit: bool,
        leaked_mb: float,
    ) -> Result:
        flat, ignored, metrics, traceback, passed_memory_limit = ending
        self.after, self.can_go_on, standing = Usage(*after), is_fit and not passed_memory_limit, unflatten(flat)
        for finding in findings:
            self._judge.hear(finding)
        if passed_memory_limit:  # between two of our looks
            standing.take_notes(self._limit_note(Status.MEMORY))
        elif leaked_mb:
            leak = f"it left {leaked_mb:.0f} MB in use, so its process was replaced; load lasting data in prepare"
            standing.outcome.message = "; ".join(filter(None, [standing.outcome.message, leak]))
        standing.metrics = metrics
        return self._result(standing, seconds, ignored, traceback)

    def _stopped(self, status: Status) -> Result:
        standing, seconds, ignored = self._what_it_left()
        standing.take_notes(self._limit_note(status))
        return self._result(standing, seconds, ignored, None)

    def _crash(self) -> Exception:
        self._waits.look(usage.family(self._child.pid))
        cause, traceback, code = cause_of_death(self._child)
        if code == -signal.SIGILL:
            return MachineFault(f"{cause}, as when code was built for another CPU")
        if fault := disk_fault(self._child.folder):
            return fault
        standing, seconds, ignored = self._what_it_left()
        if code in _STOP_SIGNALS:  # a scheduler signals all our processes at once, and then this is no crash
            time.sleep(1)
        status = Status.MEMORY if _ran_out_of_memory(self._child, code) else Status.ERROR
        standing.take_notes(Outcome(status=status, message=cause))
        return Crashed(cause, self._result(standing, seconds, ignored, traceback))

    def _what_it_left(self) -> tuple[Standing, float, str]:
        """Kill it, and gather what it had sent and posted."""
        child, seconds = self._child, time.monotonic() - self._started
        child.kill()
        with suppress(EOFError):
            while (message := child.receive(0)) or child.channel.is_ready():
                self._hear(message or ("",))
        for topic in (shared_progress.PLAN, shared_progress.BOUND):
            for held in child.shared.latest(topic, self._number) or ():  # to hear one twice does no harm
                self._judge.hear(pickle.loads(held))
        flat, ignored = child.shared.latest(shared_progress.NOTES, self._number) or (None, "")
        standing = unflatten(flat) if flat else Standing()
        standing.close_phase()
        standing.metrics = dict(zip(self._metric_names, child.shared.metrics, strict=False))
        return standing, seconds, ignored

    def _limit_note(self, status: Status) -> Outcome:
        limit = f"memory limit of {self._limits.memory_limit:g} MB" if status is Status.MEMORY else "time limit"
        return Outcome(status=status, message=f"stopped at the {limit}")

    def _result(self, standing: Standing, seconds: float, ignored: str, traceback: str | None) -> Result:
        if self._paused_s and seconds >= self._limits.time_limit:
            raise Paused(f"its worker was frozen for {self._paused_s:.0f} s")
        result, phases = self._judge.decide(standing.outcome, seconds, ignored), standing.seconds
        if result.status is Status.INVALID and (fault := disk_fault(self._child.folder)):
            raise fault
        result.enumerate_s, result.rank_s = phases.get("enumerate", 0.0), phases.get("rank", 0.0)
        result.solve_s = phases.get("solve", 0.0) if phases.keys() & {"enumerate", "rank", "solve"} else seconds
        result.total_s = max(seconds, result.trace[-1].seconds) if result.trace else seconds  # the two clocks differ
        result.cpu_s = max(0.0, self.after.cpu_s - self._before.cpu_s)
        result.wait_s = self._waits.total(seconds, self._limits.threads)
        result.peak_mb = round(max(self._peak_mb, self.after.peak_mb), 1)
        result.metrics, result.output = standing.metrics, self._child.output.take()
        result.traceback = traceback and safe_end(traceback)
        if self._paused_s:
            frozen = f"its time includes {self._paused_s:.0f} s in which its worker was frozen"
            result.message = "; ".join(filter(None, [frozen, result.message]))
        return result
