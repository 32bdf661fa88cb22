"""The process in which methods run, one job after another. It knows nothing of the database or the broker."""

import ctypes
import faulthandler
import gc
import json
import os
import shutil
import sys
import threading
import time
import traceback
from contextlib import suppress
from operator import index
from pathlib import Path
from typing import Any

from models.errors import InputError
from models.job import Variant
from models.plugin_file import PluginFile
from models.problem.instance import Instance
from models.problem.outcome import Outcome, Status
from models.problem.plan import Plan
from worker.runner.channel import Channel, Say, flatten
from worker.runner.usage import OwnUsage
from worker.solve.context import Context, Standing
from worker.solve.registry import Configured, Registry

_PR_SET_CHILD_SUBREAPER = 36


class _Server:
    def __init__(self, channel: Channel, temp: Path, plugins: list[PluginFile]) -> None:
        self._channel, self._temp, self._usage = channel, temp, OwnUsage()
        self._prepared: list[Configured] = []
        self._broken_plugin = ""
        try:
            self._registry = Registry(plugins)
        except InputError as error:
            self._registry, self._broken_plugin = Registry(), str(error)
        parts = [*self._registry.methods.values(), *self._registry.rankers.values(), *self._registry.criteria.values()]
        self._stamps = {path: _stamp(path) for part in parts for path in part.depends_on}
        self._settle()

    def _settle(self) -> None:
        """What is here now belongs to no job."""
        self._threads, self._files = threading.active_count(), set(os.listdir(self._temp))  # noqa: PTH208
        gc.collect()
        gc.freeze()  # or a job would pay for the collector's walk through every imported library

    def prepare(self, variant: Variant) -> None:
        try:
            configured = self._registry.configure(variant.method, json.loads(variant.params))
        except InputError as error:
            return self._channel.send(Say.REFUSED, self._broken_plugin or str(error))
        if configured.code_hash != variant.code_hash:
            return self._channel.send(Say.REFUSED, "its plug-in here differs from the one that was submitted")
        try:
            solver = configured.method.prepare(configured.parameters)
        except Exception as error:
            return self._channel.send(Say.FAILED, _describe(error))
        self._prepared.append(configured)
        self._settle()
        trusted = not configured.method.code_hash
        return self._channel.send(Say.READY, len(self._prepared) - 1, str(solver or ""), trusted, self._usage.take())

    def solve(self, handle: int, numbers: tuple[Any, ...], time_limit: float, seed: int, threads: int) -> None:
        configured, instance = self._prepared[handle], Instance(*numbers)
        if self._stamps and (changed := self._changed_file(configured)):
            return self._channel.send(Say.REFUSED, f"{changed} has changed since it was submitted")
        foreign = bool(configured.method.code_hash)

        def publish(progress: Standing) -> None:
            outcome = _plain(progress.outcome) if foreign else progress.outcome
            self._channel.send(Say.PROGRESS, flatten(Standing(outcome, progress.seconds, progress.open_phase)))

        context = Context(time_limit, seed, threads, publish)
        started = time.monotonic()
        try:
            returned = configured.method.run(instance, context, configured.parameters)
        except MemoryError:
            returned = Outcome(status=Status.MEMORY, message="the machine ran out of memory")
        except (Exception, SystemExit) as error:
            returned = Outcome(status=Status.ERROR, message=_describe(error))
        seconds = time.monotonic() - started
        progress = context.progress
        progress.absorb(_as_outcome(returned))
        if foreign:
            progress.outcome = _plain(progress.outcome)
        return self._channel.send(Say.DONE, flatten(progress), seconds, tuple(self._usage.take()), self._clean_up())

    def _changed_file(self, configured: Configured) -> object:
        paths = (path for part in configured.plugged_in for path in part.depends_on)
        return next((path for path in paths if _stamp(path) != self._stamps[path]), None)

    def _clean_up(self) -> bool:
        """Remove the job's files. False if it left a thread or a process, which only a fresh start is rid of."""
        for name in os.listdir(self._temp):  # noqa: PTH208
            if name not in self._files:
                shutil.rmtree(self._temp / name, ignore_errors=True)
                with suppress(OSError):
                    (self._temp / name).unlink()
        try:
            os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return threading.active_count() <= self._threads
        return False


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    with suppress(OSError):
        found = Path(path).stat()
        return found.st_mtime_ns, found.st_size
    return None


def _as_outcome(returned: Any) -> Outcome:
    if isinstance(returned, Outcome):
        return returned
    if returned is None or isinstance(returned, Plan):
        return Outcome(plan=returned)
    return _plain(Outcome(plan=returned))


def _plain(outcome: Outcome) -> Outcome:
    """A plug-in's outcome in Python's own types: the other side cannot unpickle a plug-in's classes."""

    def whole(value: Any) -> int | None:
        return None if value is None else max(-1, min(index(value), 2**62))

    try:
        plan: Any = outcome.plan
        if isinstance(plan, Plan):
            plan = Plan.from_patterns((repeat, dict(pattern)) for repeat, pattern in plan.cuts)
        elif plan is not None:
            plan = Plan.from_bars(plan)
        return Outcome(
            plan=plan,
            lower_bound=whole(outcome.lower_bound),
            certificate=None if outcome.certificate is None else tuple(map(index, outcome.certificate)),
            status=Status(outcome.status) if outcome.status else None,
            message=str(outcome.message) if outcome.message else None,
            patterns_total=whole(outcome.patterns_total),
            patterns_kept=whole(outcome.patterns_kept),
        )
    except Exception as error:
        expected = "return an Outcome, a Plan or one list of lengths for each bar, all in whole numbers"
        return Outcome(status=Status.INVALID, message=f"{error}; {expected}")


def _describe(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}:{frame.lineno})"


def main() -> None:
    fd, folder = int(sys.argv[1]), Path(sys.argv[2])
    os.set_inheritable(fd, False)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # a job's orphans stay ours to count and kill
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")  # out of memory, the job should die, not its worker
    channel = Channel(fd)
    with suppress(EOFError, ConnectionError, FileNotFoundError):  # the worker is gone, and its folder with it
        faulthandler.enable((folder / "fault.log").open("w"))
        (plugins,) = channel.receive() or ([],)
        server = _Server(channel, folder / "tmp", plugins)
        while message := channel.receive():
            (server.solve if message[0] == Say.SOLVE else server.prepare)(*message[1:])


if __name__ == "__main__":
    main()
