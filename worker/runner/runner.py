"""Running one job at a time in a child process."""

import signal
import time
from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, Self

from models.errors import MachineFault
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.cut_list import CutList
from models.problem.instance import Instance
from models.problem.result import Result
from worker.runner.child import Child
from worker.runner.judging import Referee, too_little_stock
from worker.runner.protocol import Say, Usage
from worker.runner.watch import Watch, cause_of_death

_FIELDS = attrgetter(*Instance.__slots__)  # a tuple pickles much faster
_TICK_S = 0.25
_LONGEST_PREPARATION_S = 1800
_KILLED_FROM_OUTSIDE = (None, -signal.SIGKILL, -signal.SIGTERM)


class Prepared(NamedTuple):
    handle: int
    solver: str
    trusted: bool
    """The method is ours, so its bounds count without a certificate."""


def _nothing() -> None:
    pass


class Runner:
    """The process is started when first needed and kept for later jobs, so imports stay outside their clocks."""

    def __init__(
        self,
        plugins: Sequence[PluginFile] = (),
        folder: str | None = None,
        *,
        scratch: Path | None = None,
        template: Path | None = None,
        echo: bool = False,
    ) -> None:
        """Methods run in `folder`. A worker gives its `scratch` folder, and the socket of its `template`."""
        self._plugins, self._folder, self._echo = list(plugins), folder, echo
        self._scratch, self._template = scratch, template
        self._child: Child | None = None
        self._prepared: dict[Variant, Prepared] = {}
        self._threads, self._jobs = 1, 0
        self._usage = Usage(0, 0, 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Kill the process with all that it started, and remove its files."""
        if child := self._child:
            self._child, self._prepared = None, {}
            child.close()

    def replace_plugins(self, plugins: Sequence[PluginFile]) -> None:
        """In the same process, so modules that they import are not loaded again."""
        if list(plugins) != self._plugins:
            self._plugins, self._prepared = list(plugins), {}
            if self._child:
                self._child.send(Say.PLUG_IN, self._plugins)

    def prepare(self, variant: Variant, threads: int = 1, tick: Callable[[], None] = _nothing) -> Prepared:
        """Import and compile all that the variant needs, or raise MachineFault.

        `tick` is called while we wait, and may raise to give up.
        """
        if self._child and (threads != self._threads or self._child.channel.is_ready()):  # it speaks only by dying
            self.close()
        if prepared := self._prepared.get(variant):
            return prepared
        give_up_at = time.monotonic() + _LONGEST_PREPARATION_S

        def wait() -> None:
            tick()
            if time.monotonic() > give_up_at:
                raise MachineFault(f"loading the method took more than {_LONGEST_PREPARATION_S} s")

        try:
            self._prepared[variant] = prepared = self._prepare_in(
                self._child_for(variant, threads, wait), variant, wait
            )
        except OSError as error:
            self.close()
            raise MachineFault(f"cannot start a process for the job ({error})", passing=True) from None
        except BaseException:
            self.close()
            raise
        return prepared

    def _child_for(self, variant: Variant, threads: int, wait: Callable[[], None]) -> Child:
        child = self._child
        if child and (child.inherited is None or (variant.method, variant.code_hash) in child.inherited):
            return child
        self.close()
        self._child = child = Child(self._scratch, echo=self._echo)
        self._threads, self._jobs = threads, 0
        # Libraries fix their thread pools as they load, and the template's are for one thread.
        if not (self._template and threads == 1 and child.fork(self._template, variant, wait)):
            child.spawn(threads, self._folder)
            child.send(Say.PLUG_IN, self._plugins)
        return child

    def _prepare_in(self, child: Child, variant: Variant, wait: Callable[[], None]) -> Prepared:
        child.send(Say.PREPARE, variant)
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
        if message[0] == Say.REFUSED:
            raise MachineFault(message[1], passing=message[2])
        child.output.take()  # it belongs to no job
        self._usage = message[4]
        return Prepared(*message[1:4])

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
        if instance.stock_list and (result := too_little_stock(instance, cut_list)):
            return result
        assert self._child
        self._jobs += 1
        fields = _FIELDS(instance)
        allowed = (limits.time_limit, limits.memory_limit, limits.threads, limits.grace)
        self._child.send(Say.SOLVE, prepared.handle, self._jobs, fields, allowed, seed)
        referee = Referee(instance, limits, trusted=prepared.trusted, cut_list=cut_list)
        watch = Watch(self._child, self._jobs, referee, limits, self._usage)
        try:
            return watch.follow(tick)
        finally:
            self._usage = watch.after
            if not watch.can_go_on:
                self.close()
