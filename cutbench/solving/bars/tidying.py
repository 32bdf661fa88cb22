"""What `solve` does with a method's plan: at no more cost, less material, better offcuts and fewer patterns."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from cutbench.solving.patience import telling_if_slow
from models.errors import InputError
from models.problem.bars.counting import fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw, used_length
from models.problem.bars.stock import Stock
from worker.solve.api.context import CountingContext
from worker.solve.bars.setups.offcuts import Offcuts
from worker.solve.bars.surplus import with_least_surplus
from worker.solve.methods.warming import warming_up

_LOOKS_AT_THE_CLOCK = 3000
_loaded: set[str] = set()


def compile_tidying(offcuts: Offcuts, plan: Plan, tell: Callable[[str], None], *, for_trade_off: bool = False) -> None:
    """Only what this plan will need, and before any clock starts."""
    from worker.solve.bars.setups.walk import FEWEST_RUNS_FOR_THE_POOL

    if _has_scattered_offcuts(offcuts, plan):
        _load("bars.setups.remnants", tell)
    if len((instance := offcuts.instance).stocks) > 1:
        _load("bars.columns.stock_generation", tell)
    if for_trade_off or len(instance.stocks) > 1 or len(plan.cuts) > fewest_patterns(instance):
        _load("bars.setups.walk", tell)
        if max(len(plan.cuts), instance.item_types) >= FEWEST_RUNS_FOR_THE_POOL:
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
        return min(
            [plan, *(with_least_surplus(instance, each) for each in same_bars if not find_flaw(instance, each))],
            key=rank,
        )

    if is_least and len(instance.stocks) > 1 and not instance.setup_cost and instance.max_offcut is None:
        plan = best(_with_least_material(offcuts, seconds))
    if minds_offcuts:
        gathered = offcuts.gathered(plan)
        plan = best(gathered, gathered.on_cheapest_stock(instance))
    if _has_scattered_offcuts(offcuts, plan):
        plan = best(*map(offcuts.gathered, _with_long_remnants(offcuts, plan, (deadline - time.monotonic()) / 2)))
    if len(plan.cuts) > fewest_patterns(instance):
        seconds = max(0.1, deadline - time.monotonic()) / (1 + minds_offcuts)
        plan = best(_with_fewer_patterns(instance, plan, seconds))
        if minds_offcuts:  # that may have shared out the offcuts afresh
            plan = best(_with_fewer_patterns(instance, plan, seconds, most_room=offcuts.kerf))
    return plan


def _has_scattered_offcuts(offcuts: Offcuts, plan: Plan) -> bool:
    stocks = offcuts.instance.stocks
    loose = [n for n, pattern, at in plan.with_stocks() if stocks[at].length - used_length(pattern) > offcuts.kerf]
    return offcuts.shortest_kept is not None and sum(loose) > 1


def _with_long_remnants(offcuts: Offcuts, plan: Plan, seconds: float) -> Iterator[Plan]:
    """On the stock type that has the most bars."""
    from worker.solve.bars.setups.remnants import with_long_remnants

    bars = Counter[int]()
    for repeat, _, stock in plan.with_stocks():
        bars[stock] += repeat
    instance, stock = offcuts.instance, bars.most_common(1)[0][0]
    own, others = _split(plan, lambda _, at: at == stock)
    part = _alone(instance, stock, own.made().items()).with_tolerances(max_offcut=instance.max_offcut)
    for found in with_long_remnants(part, own, (offcuts.shortest_kept or 0) + offcuts.kerf, seconds):
        yield _joined(instance, others, found, stock)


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


def _with_fewer_patterns(instance: Instance, plan: Plan, seconds: float, most_room: float = math.inf) -> Plan:
    """Within each stock type, so that the same bars are cut. Bars that leave more than `most_room` stay as they are."""
    from worker.solve.bars.setups.trade_off import fewer_patterns

    demands, most = dict(instance.items), dict(zip(instance.lengths, instance.max_demands, strict=True))
    for stock, runs in sorted(Counter(plan.stocks or [0] * len(plan.cuts)).items()):
        least_used = instance.stocks[stock].length - most_room
        own, others = _split(plan, lambda used, at, stock=stock, least=least_used: at == stock and used >= least)
        if len(own.cuts) > 1:
            made = others.made()
            items = [(length, max(1, demands[length] - made[length])) for length in own.made()]
            surplus = [(length, most[length] - made[length] - demand) for length, demand in items]
            part = _alone(instance, stock, items).with_tolerances(surplus, instance.max_offcut)
            plan = _joined(instance, others, fewer_patterns(part, own, seconds * runs / len(plan.cuts)), stock)
    return plan


def _split(plan: Plan, is_taken: Callable[..., bool]) -> tuple[Plan, Plan]:
    """By the length that a pattern uses and its stock type. The first part names no stock."""
    cuts = [(is_taken(used_length(cut[1]), cut[2]), cut) for cut in plan.with_stocks()]
    others = Plan.on_stocks((repeat, dict(pattern), stock) for taken, (repeat, pattern, stock) in cuts if not taken)
    return Plan(tuple(cut[:2] for taken, cut in cuts if taken)), others


def _alone(instance: Instance, stock: int, items: Iterable[tuple[int, int]]) -> Instance:
    return Instance.from_stocks([Stock(instance.stocks[stock].length)], items, instance.max_pieces)


def _joined(instance: Instance, others: Plan, own: Plan, stock: int) -> Plan:
    cuts = [*others.with_stocks(), *((*cut, stock) for cut in own.cuts)]
    plan = Plan.on_stocks((repeat, dict(pattern), at) for repeat, pattern, at in cuts)
    return plan if len(instance.stocks) > 1 else Plan(plan.cuts)
