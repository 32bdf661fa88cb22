"""What `solve` does with a method's plan: at no more cost, less material, better offcuts and fewer patterns."""

import time
from collections.abc import Callable
from dataclasses import replace

from cutbench.solving.patience import telling_if_slow
from models.errors import InputError
from models.problem.bars.counting import fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from models.problem.bars.stock import Stock
from worker.solve.api.context import CountingContext
from worker.solve.bars.setups.offcuts import Offcuts
from worker.solve.bars.surplus import with_least_surplus
from worker.solve.methods.warming import warming_up

_LOOKS_AT_THE_CLOCK = 3000
_loaded: set[str] = set()


def compile_tidying(
    instance: Instance, plan: Plan, tell: Callable[[str], None], *, for_trade_off: bool = False
) -> None:
    """Only what this plan will need, and before any clock starts."""
    from worker.solve.bars.setups.walk import FEWEST_RUNS_FOR_THE_POOL

    if len(instance.stocks) > 1:
        _load("bars.columns.stock_generation", tell)
    if for_trade_off or len(instance.stocks) > 1 or len(plan.cuts) > fewest_patterns(instance):
        _load("bars.setups.walk", tell)
        if len(plan.cuts) >= FEWEST_RUNS_FOR_THE_POOL:
            _load("bars.setups.regrouping", tell)


def _load(module: str, tell: Callable[[str], None]) -> None:
    if module in _loaded:
        return
    words = "Loading the search that tidies plans. Only its first use compiles it; --keep-plan does without."
    with telling_if_slow(tell, words):
        warming_up(module)["bars"]()
    _loaded.add(module)


def tidied(offcuts: Offcuts, plan: Plan, seconds: float, *, is_least: bool) -> Plan:
    """`is_least` says that no plan is cheaper. Offcuts matter where there is a rack, or one to put them in."""
    instance, deadline = offcuts.instance, time.monotonic() + seconds
    minds_offcuts = offcuts.shortest_kept is not None or len(instance.stocks) > 1

    def rank(each: Plan) -> tuple[float, ...]:
        return each.cost(instance), *offcuts.total(each)[: None if minds_offcuts else 1], len(each.cuts)

    def best(*others: Plan | None) -> Plan:
        same_bars = [each for each in others if each and (each.bars == plan.bars or len(instance.stocks) > 1)]
        return min([plan, *(each for each in same_bars if not find_flaw(instance, each))], key=rank)

    if is_least and len(instance.stocks) > 1 and not instance.setup_cost and instance.max_offcut is None:
        plan = best(_with_least_material(offcuts, seconds))
    if minds_offcuts:
        gathered = offcuts.gathered(plan)
        plan = best(gathered, gathered.on_cheapest_stock(instance))
    if len(plan.cuts) > fewest_patterns(instance):
        plan = best(_with_fewer_patterns(instance, plan, max(0.1, deadline - time.monotonic())))
    return plan


def _with_least_material(offcuts: Offcuts, seconds: float) -> Plan | None:
    """BP again, with each bar's length as a small part of its cost."""
    from worker.solve.bars.branch_and_price.several_lengths.search import least_cost

    instance = offcuts.instance
    stocks, lengths = instance.stocks, [stock.length - offcuts.added_to_a_bar for stock in instance.stocks]
    if stocks[0].cost and all(
        stock.cost * lengths[0] == stocks[0].cost * length for stock, length in zip(stocks, lengths, strict=True)
    ):
        return None
    weight = 2 * instance.total_length + instance.stock_length  # more than any two good plans differ by
    try:
        weighted = tuple(
            Stock(stock.length, stock.cost * weight + length, stock.count)
            for stock, length in zip(stocks, lengths, strict=True)
        )
        both = replace(instance.with_tolerances(), stock_list=weighted)
    except InputError:
        return None
    return least_cost(both, CountingContext(_LOOKS_AT_THE_CLOCK, seconds), with_proof=False).plan


def _with_fewer_patterns(instance: Instance, plan: Plan, seconds: float) -> Plan:
    """Within each stock type, so that the same bars are cut."""
    from worker.solve.bars.setups.trade_off import fewer_patterns

    cuts, made = [], plan.made()
    demands, most = dict(instance.items), dict(zip(instance.lengths, instance.max_demands, strict=True))
    for stock in sorted(set(plan.stocks or [0])):
        own = Plan(tuple(cut[:2] for cut in plan.with_stocks() if cut[2] == stock))
        if len(own.cuts) > 1:
            made.subtract(pieces := own.made())
            items = [(length, max(1, demands[length] - made[length])) for length in pieces]
            part = Instance.from_stocks([Stock(instance.stocks[stock].length)], items, instance.max_pieces)
            surplus = [(length, most[length] - made[length] - demand) for length, demand in items]
            share = len(own.cuts) / len(plan.cuts)
            own = fewer_patterns(part.with_tolerances(surplus, instance.max_offcut), own, seconds * share)
            made.update(own.made())
        cuts += [(repeat, dict(pattern), stock) for repeat, pattern in own.cuts]
    tidier = Plan.on_stocks(cuts)
    return with_least_surplus(instance, tidier if plan.stocks else Plan(tidier.cuts))
