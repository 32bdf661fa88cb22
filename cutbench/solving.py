"""Solving one instance with no queue, under the same limits and checks as a job."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from cutbench.plans.solution import Solution
from models.errors import InputError, MachineFault, suggest
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.instance import Instance
from models.problem.outcome import Status
from models.problem.plan import find_flaw
from models.problem.result import Result
from producer.readers.instances import NamedInstance, read_instances
from producer.readers.read_options import ReadOptions
from worker.runner.judging import failure
from worker.runner.runner import Runner
from worker.runner.watch import Crashed, Paused
from worker.solve.registry import Registry
from worker.solve.setups.pooling import fewer_patterns

_TIDY_S = 2.0
_SLOW_START_S = 4.0


@dataclass(frozen=True)
class Request:
    method: str
    params: Mapping[str, Any]
    limits: Limits
    seed: int = 0
    tidy: bool = True
    """Time that the method leaves over goes into a plan with fewer patterns."""
    debug: bool = False


def read_one(path: Path, options: ReadOptions, name: str | None) -> tuple[NamedInstance, list[str]]:
    instances, notes = read_instances(path, options)
    by_name = {named.name: named for named in instances}
    if name is None and len(instances) > 1:
        choice = options.spell("instance", instances[0].name)
        raise InputError(f"{path} holds {len(instances)} instances; choose one, as in {choice}, or run an experiment")
    if name is not None and name not in by_name:
        raise InputError(f"{path} has no instance {name!r}; {suggest(name, list(by_name)[:1000])}")
    return by_name[name] if name else instances[0], notes


class Solver:
    """Holds the process in which methods run, so that only its first solve waits for that."""

    def __init__(self, plugins: Sequence[PluginFile] = (), tell: Callable[[str], None] = lambda _: None) -> None:
        self.registry, self._plugins, self._tell = Registry(plugins), list(plugins), tell
        self._runner = Runner(plugins, echo=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._runner.close()

    def replace_plugins(self, plugins: Sequence[PluginFile]) -> None:
        if list(plugins) != self._plugins:
            self.registry, self._plugins = Registry(plugins), list(plugins)
            self._runner.replace_plugins(plugins)

    def solve(self, named: NamedInstance, request: Request) -> Solution:
        variant, instance = self.registry.variant(request.method, request.params), named.cut_list.to_instance()
        result = self._run(variant, instance, request)
        plan, seconds = result.plan, result.total_s or 0.0
        if plan and request.tidy:
            began = time.monotonic()
            tidied = fewer_patterns(instance, plan, min(_TIDY_S, max(0.2, request.limits.time_limit - seconds)))
            plan = tidied if tidied.bars == plan.bars and not find_flaw(instance, tidied) else plan
            seconds += time.monotonic() - began
        return Solution(
            *(
                named.name,
                variant.label,
                named.cut_list,
                result.status,
                plan,
                result.lower_bound,
                seconds,
                result.message,
            ),
            improvements=tuple(result.trace),
            metrics=result.metrics or {},
            output=result.output,
            traceback=result.traceback,
        )

    def _run(self, variant: Variant, instance: Instance, request: Request) -> Result:
        if request.debug:
            from worker.runner.debugging import run_here

            return run_here(
                self.registry.configure(request.method, request.params), instance, request.limits, request.seed
            )
        explain_at = [time.monotonic() + _SLOW_START_S]

        def explain_slow_start() -> None:
            if explain_at and time.monotonic() > explain_at[0]:
                explain_at.clear()
                self._tell(f"Loading {variant.method}. Only its first use compiles it, which can take a minute.")

        try:
            prepared = self._runner.prepare(variant, request.limits.threads, explain_slow_start)
            return self._runner.run(instance, prepared, request.limits, request.seed)
        except Crashed as crash:
            return crash.result
        except (Paused, MachineFault) as cause:
            return failure(instance, Status.ERROR, str(cause))
