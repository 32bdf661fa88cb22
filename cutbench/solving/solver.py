"""Solving one instance with no queue, under the same limits and checks as a job."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Self, cast

from cutbench.solving.bars.solution import Solution
from cutbench.solving.bars.tidying import compile_tidying, tidied
from cutbench.solving.panels.solution import PanelSolution
from cutbench.solving.patience import telling_if_slow
from cutbench.solving.remarks import remarks_on
from cutbench.solving.solved import bound_in_bars
from models.errors import InputError, MachineFault, suggest
from models.job import Limits, Variant
from models.plugin_file import PluginFile
from models.problem.bars.cut_list import CutList, Length
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from models.problem.costs import Exact
from models.problem.outcome import Status
from models.problem.panels.instance import PanelInstance
from models.problem.panels.plan import PanelPlan
from models.problem.problems import PANELS
from models.problem.result import Result
from producer.readers.files.source import Source
from producer.readers.finishing import Group, convert
from producer.readers.instances import Order, read_orders
from producer.readers.read_options import ReadOptions
from producer.readers.values.typed_values import read_option
from worker.jobs.supervisor.judging import failure, too_little_stock
from worker.jobs.supervisor.supervisor import Supervisor
from worker.jobs.supervisor.watch import Crashed, Paused
from worker.solve.api.registry import Registry
from worker.solve.bars.setups.offcuts import Offcuts

_TIDY_S = 2.0
_SHORT_LIST, _AT_ONCE_S = 50, 0.2
_LOADING = "Loading {}. Only its first use compiles it, which can take a minute."


@dataclass(frozen=True)
class Request:
    method: str
    params: Mapping[str, Any]
    limits: Limits
    seed: int = 0
    tidy: bool = True
    """Time that the method leaves over goes into a plan with fewer patterns."""
    debug: bool = False
    min_offcut: Exact | None = None
    """In the unit of the plan."""
    tradeoff: bool = False
    reorder: bool = True
    """For the fewest open stacks. Otherwise the patterns come as a stored result shows them."""


def read_one(path: Path, options: ReadOptions, name: str | None) -> tuple[Order, list[str]]:
    """`name` picks an instance, or one material of a cut list."""
    orders, notes = read_orders(path, options)
    by_name = {order.name: order for order in orders}
    for order in orders if name else ():
        for named, group in zip(order.instances(""), order.groups, strict=True):
            by_name.setdefault(named.name, replace(order, name=named.name, groups=[group]))
    if name is None and len(orders) > 1:
        choice = options.spell("instance", orders[0].name)
        raise InputError(f"{path} holds {len(orders)} instances; choose one, as in {choice}, or run an experiment")
    if name is not None and name not in by_name:
        raise InputError(f"{path} has no instance {name!r}; {suggest(name, list(by_name)[:1000])}")
    return by_name[name] if name else orders[0], notes


def read_min_offcut(order: Order, options: ReadOptions, given: Length | None) -> Exact | None:
    if given is None:
        return None
    if not isinstance(order.groups[0].cut_list, CutList):
        raise InputError(f"{order.name} is for panels, and {options.spell('min_offcut')} is for bars; leave it out")
    source, unit = Source(order.name, options), order.groups[0].cut_list.unit or None
    measure = read_option(source, "min_offcut", given, "300 or 30cm")
    if measure.amount < 0 or (measure.unit and not unit):
        raise source.error(
            None,
            f"{options.spell('min_offcut', given)} must be a length from 0 up, with a unit only if the pieces have one",
        )
    longest = max(Fraction(group.cut_list.stock_length, group.cut_list.scale) for group in order.groups)
    if unit and not measure.unit and measure.amount > longest:
        raise source.error(
            None, f"{options.spell('min_offcut', given)} is longer than the bar, in {unit}; give it a unit"
        )
    return convert(measure, unit, unit)


def _trade_off(instance: Instance, plan: Plan, seconds: float) -> tuple[list[Plan], bool]:
    from worker.solve.bars.setups.trade_off import trade_off

    plans, in_time = trade_off(instance, plan, seconds)
    return [each for each in plans if not find_flaw(instance, each)] or [plan], in_time


def _with_large_offcut(instance: PanelInstance, plan: PanelPlan, seconds: float) -> PanelPlan:
    from worker.solve.kernels import compiling
    from worker.solve.panels import offcut

    with compiling():
        offcut.warm_up()
    tidy = offcut.with_large_offcut(instance, plan, seconds)
    return plan if PANELS.find_flaw(instance, tidy) else tidy


def _records_of(result: Result) -> dict[str, Any]:
    own = {"output": result.output, "traceback": result.traceback, "whole_bound": result.lower_bound}
    return own | {"improvements": tuple(result.trace), "metrics": result.metrics or {}}


class Solver:
    """Holds the process in which methods run, so that only its first solve waits for that."""

    def __init__(self, plugins: Sequence[PluginFile] = (), tell: Callable[[str], None] = lambda _: None) -> None:
        self.registry, self._plugins, self._tell = Registry(plugins), list(plugins), tell
        self._supervisor = Supervisor(plugins, interactive=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._supervisor.close()

    def replace_plugins(self, plugins: Sequence[PluginFile]) -> None:
        if list(plugins) != self._plugins:
            self.registry, self._plugins = Registry(plugins), list(plugins)
            self._supervisor.replace_plugins(plugins)

    def solve(self, order: Order, request: Request) -> Solution | PanelSolution:
        """Each material has the whole time limit."""
        variant = self.registry.variant(request.method, request.params)
        instances = [group.cut_list.to_instance() for group in order.groups]
        for instance in instances:
            if refusal := self.registry.refusal(variant, instance):
                raise InputError(f"{order.name} {refusal}")
        groups = zip(order.groups, instances, strict=True)
        solved: Solution | PanelSolution
        if isinstance(instances[0], PanelInstance):
            if request.tradeoff:
                raise InputError(f"{order.name} is for panels, and the trade-off is for bars; leave it out")
            variant = variant.prepared_for(PANELS.name)
            solved = PanelSolution.of_all([self._solve_panels(order.name, *each, variant, request) for each in groups])
        else:
            solved = Solution.of_all([self._solve(order.name, *each, variant, request) for each in groups])
        return replace(solved, remarks=remarks_on(order, solved))

    def _solve(self, name: str, group: Group, instance: Instance, variant: Variant, request: Request) -> Solution:
        cut_list = group.cut_list
        result = self._run(variant, cut_list, instance, request)
        plan, status, seconds = cast(Plan | None, result.plan), result.status, result.total_s or 0.0
        min_offcut = None if request.min_offcut is None else math.ceil(request.min_offcut * cut_list.scale)
        offcuts = Offcuts(instance, cut_list.kerf, min_offcut, cut_list.usable(0))
        if plan and (request.tidy or request.tradeoff):
            compile_tidying(offcuts, plan, self._tell, for_trade_off=request.tradeoff)
        if plan and request.tidy:
            began = time.monotonic()
            allowed_s = min(_TIDY_S, max(0.2, request.limits.time_limit - seconds))
            plan = tidied(offcuts, plan, allowed_s, is_least=status is Status.OPTIMAL)
            seconds += time.monotonic() - began
        options, message = list[Plan](), result.message
        if plan and request.tradeoff:
            began = time.monotonic()
            options, in_time = _trade_off(instance, plan, max(_TIDY_S, request.limits.time_limit - seconds))
            plan, seconds = options[0], seconds + time.monotonic() - began
            message = (
                message if in_time else "; ".join(filter(None, [message, "the trade-off stopped at the time limit"]))
            )
        if plan and plan.cost(instance) == result.lower_bound:
            status = Status.OPTIMAL
        solution = Solution(
            *(name, variant.label, cut_list, status, plan, bound_in_bars(cut_list, result.lower_bound), seconds),
            message=message,
            **_records_of(result),
            material=group.material,
            min_offcut=min_offcut,
            is_ordered=request.reorder,
        )
        statuses = [
            Status.OPTIMAL if each.cost(instance) == result.lower_bound else Status.FEASIBLE for each in options
        ]
        others = [replace(solution, plan=each, status=own) for each, own in zip(options, statuses, strict=True)]
        return replace(solution, tradeoff=tuple(others))

    def _solve_panels(
        self, name: str, group: Group, instance: PanelInstance, variant: Variant, request: Request
    ) -> PanelSolution:
        result, began = self._run(variant, group.cut_list, instance, request), time.monotonic()
        plan, seconds = cast(PanelPlan | None, result.plan), result.total_s or 0.0
        if plan and request.tidy:
            plan = _with_large_offcut(instance, plan, min(_TIDY_S, max(0.2, request.limits.time_limit - seconds)))
            seconds += time.monotonic() - began
        status = Status.OPTIMAL if plan and plan.cost(instance) == result.lower_bound else result.status
        bound = bound_in_bars(group.cut_list, result.lower_bound)
        return PanelSolution(
            *(name, variant.label, group.cut_list, status, plan, bound, seconds, result.message),
            material=group.material,
            is_ordered=request.reorder,
            **_records_of(result),
        )

    def _run(self, variant: Variant, cut_list: Any, instance: Any, request: Request) -> Result:
        if shortage := too_little_stock(instance, cut_list):
            return shortage
        if request.debug:
            from worker.jobs.in_process import run_here

            return run_here(
                self.registry.configure(request.method, request.params),
                instance,
                request.limits,
                request.seed,
                cut_list,
            )
        if _is_short(variant, instance, request) and (result := self._prove_at_once(cut_list, instance, request)):
            return result
        try:
            with telling_if_slow(self._tell, _LOADING.format(variant.method)):
                prepared = self._supervisor.prepare(variant, request.limits.threads)
            return self._supervisor.run(instance, prepared, request.limits, request.seed, cut_list=cut_list)
        except Crashed as crash:
            return crash.result
        except (Paused, MachineFault) as cause:
            return failure(instance, Status.ERROR, str(cause))

    def _prove_at_once(self, cut_list: Any, instance: Any, request: Request) -> Result | None:
        from worker.jobs.in_process import prove_at_once

        limits = replace(request.limits, time_limit=min(request.limits.time_limit, _AT_ONCE_S))
        with telling_if_slow(self._tell, _LOADING.format(request.method)):
            return prove_at_once(self.registry.configure(request.method, {}), instance, limits, request.seed, cut_list)


def _is_short(variant: Variant, instance: Any, request: Request) -> bool:
    """BP then needs few of its kernels, and no limit is at stake."""
    is_simple = isinstance(instance, Instance) and not instance.setup_cost and instance.max_offcut is None
    return (
        variant.method == "BP" and is_simple and instance.item_types <= _SHORT_LIST and not request.limits.memory_limit
    )
