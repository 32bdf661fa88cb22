"""Cutting a surplus only where it saves a set-up, or keeps an offcut within its limit."""

from collections import Counter
from collections.abc import Iterator

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Pattern, Plan, find_flaw, used_length

Runs = Counter[tuple[Pattern, int]]
"""The repeats of each pattern on each stock type."""


def as_needed(instance: Instance) -> Instance:
    """For a method that seeks the least cost: without a surplus that could do nothing for that."""
    is_idle = instance.surplus and not instance.setup_cost and instance.max_offcut is None
    return instance.with_tolerances() if is_idle else instance


def as_cut(instance: Instance, plan: Plan) -> Instance:
    """The instance whose demand is exactly what the plan cuts."""
    made = plan.made()
    demands = tuple([made[length] for length in instance.lengths])
    limits = (instance.stock_list, instance.max_pieces, instance.setup_cost, (), instance.max_offcut)
    return Instance(instance.stock_length, instance.lengths, demands, *limits) if instance.surplus else instance


def with_least_surplus(instance: Instance, plan: Plan) -> Plan:
    """No piece of the result can be left out without one more pattern, or too wide an offcut."""
    if not instance.surplus:
        return plan
    if len((exact := plan.without_surplus(instance)).cuts) <= len(plan.cuts) and not find_flaw(instance, exact):
        return exact
    runs = Runs({(pattern, stock): repeat for repeat, pattern, stock in plan.with_stocks()})
    over = plan.made()
    over.subtract(dict(instance.items))
    while sum(_trim(instance, runs, key, over) for key in list(runs)):
        runs = +runs
    trimmed = Plan.on_stocks((repeat, dict(pattern), stock) for (pattern, stock), repeat in runs.items())
    return trimmed if plan.stocks else Plan(trimmed.cuts)


def _trim(instance: Instance, runs: Runs, key: tuple[Pattern, int], over: Counter[int]) -> bool:
    """Takes some surplus out of one run, if it can."""
    (pattern, stock), repeat = key, runs[key]
    for removed in _removals(instance, pattern, stock, repeat, over) if repeat else ():
        rest = tuple((length, count - removed.get(length, 0)) for length, count in pattern)
        target = tuple(pair for pair in rest if pair[1]), stock
        times = min(repeat, *(over[length] // count for length, count in removed.items()))
        if times == repeat or (times and (not target[0] or runs[target])):
            runs[key] -= times
            runs[target] += times * bool(target[0])
            over.subtract({length: times * count for length, count in removed.items()})
            return True
    return False


def _removals(
    instance: Instance, pattern: Pattern, stock: int, repeat: int, over: Counter[int]
) -> Iterator[dict[int, int]]:
    """The whole bar, and then pieces of one length that its offcut has room for."""
    yield dict(pattern)
    bar = instance.stocks[stock].length
    room = bar if instance.max_offcut is None else instance.max_offcut - (bar - used_length(pattern))
    for length, count in pattern:
        if most := min(count, room // length, over[length]):
            yield {length: max(1, min(most, over[length] // repeat))}
