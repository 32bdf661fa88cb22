"""Solving one instance with no queue, under the same limits and checks as a job."""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cutbench.plans.solution import Solution
from models.errors import InputError, MachineFault, suggest
from models.job import Limits
from models.plugin_file import PluginFile
from models.problem.outcome import Status
from models.problem.plan import find_flaw
from producer.readers.instances import NamedInstance, read_instances
from producer.readers.read_options import ReadOptions
from worker.runner.judging import failure
from worker.runner.runner import Runner
from worker.runner.watch import Crashed, Paused
from worker.solve.registry import Registry
from worker.solve.setups.pooling import fewer_patterns

_TIDY_S = 2.0
_SLOW_START_S = 4.0


def read_one(path: Path, options: ReadOptions, name: str | None) -> tuple[NamedInstance, list[str]]:
    instances, notes = read_instances(path, options)
    by_name = {named.name: named for named in instances}
    if name is None and len(instances) > 1:
        choice = options.spell("instance", instances[0].name)
        raise InputError(f"{path} holds {len(instances)} instances; choose one, as in {choice}, or run an experiment")
    if name is not None and name not in by_name:
        raise InputError(f"{path} has no instance {name!r}; {suggest(name, list(by_name)[:1000])}")
    return by_name[name] if name else instances[0], notes


def solve_cut_list(
    named: NamedInstance,
    method: str,
    params: Mapping[str, Any],
    limits: Limits,
    seed: int = 0,
    plugins: Sequence[PluginFile] = (),
    tell: Callable[[str], None] = lambda _: None,
    *,
    tidy: bool = True,
) -> Solution:
    """With `tidy`, time that the method leaves over goes into a plan with fewer patterns."""
    variant, instance = Registry(plugins).variant(method, params), named.cut_list.to_instance()
    explain_at = [time.monotonic() + _SLOW_START_S]

    def explain_slow_start() -> None:
        if explain_at and time.monotonic() > explain_at[0]:
            explain_at.clear()
            tell(f"Loading {method}. Its first use compiles it, which can take a minute; later ones start at once.")

    with Runner(plugins, echo=True) as runner:
        try:
            result = runner.run(instance, runner.prepare(variant, limits.threads, explain_slow_start), limits, seed)
        except (Crashed, Paused, MachineFault) as cause:
            result = failure(instance, Status.ERROR, str(cause))
    plan, seconds = result.plan, result.total_s or 0.0
    if plan and tidy:
        began = time.monotonic()
        tidied = fewer_patterns(instance, plan, min(_TIDY_S, max(0.2, limits.time_limit - seconds)))
        plan = tidied if tidied.bars == plan.bars and not find_flaw(instance, tidied) else plan
        seconds += time.monotonic() - began
    return Solution(
        named.name, variant.label, named.cut_list, result.status, plan, result.lower_bound, seconds, result.message
    )
