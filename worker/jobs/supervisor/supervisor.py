"""Running one job at a time. Each method has a process of its own, so that it cannot touch another's jobs."""

import os
import signal
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

import psutil

from models.errors import MachineFault
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.contract import CutList, Instance
from models.problem.problems import fields_of, problem_of
from models.problem.result import Result
from worker.jobs.protocol import Message, Usage
from worker.jobs.supervisor.child import Child
from worker.jobs.supervisor.judging import Judge, too_little_stock
from worker.jobs.supervisor.watch import Watch, cause_of_death

_TICK_S = 0.25
_LONGEST_PREPARATION_S = 1800
_KILLED_FROM_OUTSIDE = (None, -signal.SIGKILL, -signal.SIGTERM)
_MOST_PROCESSES = 16
_TICKS_FROZEN = 100


@dataclass
class _Process:
    key: Hashable
    child: Child
    prepared: dict[Variant, "Prepared"] = field(default_factory=dict)
    jobs: int = 0
    usage: Usage = field(default_factory=lambda: Usage(0, 0, 0))


class Prepared(NamedTuple):
    process: _Process
    handle: int
    solver: str
    trusted: bool
    """The method is ours, so its bounds count without a certificate."""


def _nothing() -> None:
    pass


class Supervisor:
    """A process is started when first needed and kept for later jobs, so imports stay outside their clocks."""

    def __init__(
        self,
        plugins: Sequence[PluginFile] = (),
        folder: str | None = None,
        *,
        scratch: Path | None = None,
        fork_server: Path | None = None,
        interactive: bool = False,
    ) -> None:
        """Methods run in `folder`. A worker gives its `scratch` folder, and the socket of its root `fork_server`.

        `interactive` is for `solve`: output is shown, ours share one process, and an edited method keeps its own.
        """
        self.plugins, self._folder, self._interactive = list(plugins), folder, interactive
        self._scratch, self._fork_server = scratch, fork_server
        self._processes: dict[Hashable, _Process] = {}
        """The one that was used last comes last."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Kill the processes with all that they started, and remove their files."""
        for key in list(self._processes):
            self._end(key)

    def _end(self, key: Hashable) -> None:
        if process := self._processes.pop(key, None):
            process.child.close()

    def replace_plugins(self, plugins: Sequence[PluginFile]) -> None:
        """In the same processes, so modules that they import are not loaded again."""
        if list(plugins) != self.plugins:
            self.plugins = list(plugins)
            for process in self._processes.values():
                process.prepared.clear()
                process.child.send(Message.PLUG_IN, self.plugins, False)

    def prepare(self, variant: Variant, threads: int = 1, tick: Callable[[], None] = _nothing) -> Prepared:
        """Import and compile all that the variant needs, or raise MachineFault.

        `tick` is called while we wait, and may raise to give up.
        """
        method, code_hash = variant.method, variant.code_hash
        key = (code_hash and method, threads) if self._interactive else (method, code_hash, variant.problem, threads)
        if (process := self._processes.get(key)) and process.child.channel.is_ready():  # it speaks only by dying
            self._end(key)
        if process := self._processes.pop(key, None):
            self._processes[key] = process
            if prepared := process.prepared.get(variant):
                return prepared
        try:
            if not process:
                if len(self._processes) == _MOST_PROCESSES:
                    self._end(next(iter(self._processes)))
                self._processes[key] = process = _Process(key, Child(self._scratch, echo=self._interactive))
            wait = _Patience(process.child, tick)
            if not process.child.pid:
                self._start(process.child, variant, threads, wait)
            process.prepared[variant] = prepared = self._prepare_in(process, variant, wait)
        except OSError as error:
            self._end(key)
            raise MachineFault(f"cannot start a process for the job ({error})", passing=True) from None
        except BaseException:
            self._end(key)
            raise
        return prepared

    def _start(self, child: Child, variant: Variant, threads: int, wait: Callable[[], None]) -> None:
        # Libraries fix their thread pools as they load, and the fork servers' are for one thread.
        if not (self._fork_server and threads == 1 and child.fork(self._fork_server, variant, wait)):
            child.spawn(threads, self._folder, wait)
            child.send(Message.PLUG_IN, self.plugins, bool(self._fork_server))

    def _prepare_in(self, process: _Process, variant: Variant, wait: Callable[[], None]) -> Prepared:
        (child := process.child).send(Message.PREPARE, variant)
        try:
            while not (message := child.receive(_TICK_S)):
                if child.has_died() and not child.channel.is_ready():
                    raise EOFError
                wait()
        except EOFError:
            cause, _, code = cause_of_death(child)
            last_words = (child.output.take() or "").strip().rpartition("\n")[2]
            words = f"the method failed to load: {cause}{last_words and f' after printing {last_words[-200:]!r}'}"
            raise MachineFault(words, passing=code in _KILLED_FROM_OUTSIDE) from None
        if message[0] == Message.REFUSED:
            raise MachineFault(message[1], passing=message[2])
        child.output.take()  # it belongs to no job
        process.usage = message[4]
        return Prepared(process, *message[1:4])

    def run(
        self,
        instance: Instance,
        prepared: Prepared,
        limits: Limits,
        seed: int,
        tick: Callable[[], None] = _nothing,
        cut_list: CutList | None = None,
    ) -> Result:
        """Messages use the units of `cut_list`. Raises Crashed, Paused or MachineFault."""
        if result := too_little_stock(instance, cut_list):
            return result
        process, problem = prepared.process, problem_of(instance).name
        process.jobs += 1
        allowed = (limits.time_limit, limits.memory_limit, limits.threads, limits.grace)
        process.child.send(Message.SOLVE, prepared.handle, process.jobs, problem, fields_of(instance), allowed, seed)
        judge = Judge(instance, limits, trusted=prepared.trusted, cut_list=cut_list, tick=tick)
        watch = Watch(process.child, process.jobs, judge, limits, process.usage)
        try:
            return watch.follow(tick)
        finally:
            process.usage = watch.after
            if not watch.can_go_on:
                self._end(process.key)


class _Patience:
    """Call it while a method loads. It raises MachineFault once that hangs, or its process has long been frozen."""

    def __init__(self, child: Child, tick: Callable[[], None]) -> None:
        self._child, self._tick, self._ticks_frozen = child, tick, 0
        self._give_up_at = time.monotonic() + _LONGEST_PREPARATION_S

    def __call__(self) -> None:
        self._tick()
        with suppress(psutil.Error):
            is_frozen = self._child.pid and psutil.Process(self._child.pid).status() == psutil.STATUS_STOPPED
            self._ticks_frozen = self._ticks_frozen + 1 if is_frozen else 0
        if self._ticks_frozen > _TICKS_FROZEN:
            raise MachineFault("its process was frozen while the method loaded", passing=True)
        if time.monotonic() > self._give_up_at:
            if self._child.loading_in:
                with suppress(OSError):
                    os.kill(self._child.loading_in, signal.SIGKILL)
            raise MachineFault(f"loading the method took more than {_LONGEST_PREPARATION_S} s")
