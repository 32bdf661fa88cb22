"""BP on any instance: the cheapest bars and, where set-ups cost, a bound on the patterns."""

from dataclasses import replace

from models.problem.bars.counting import fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.one_length import search as one_length
from worker.solve.bars.branch_and_price.several_lengths.search import least_cost
from worker.solve.bars.columns import stock_generation
from worker.solve.bars.simplifying import FewestPatterns, ignoring_setups

_SHARE_FOR_THE_PATTERNS = 0.1
_SHARE_FOR_THE_BOUND = 0.4


def bound_patterns(instance: Instance, context: Context) -> FewestPatterns:
    """A plan's patterns hold a piece of each type between them, so they are at least the bars that those need."""
    one_of_each = Instance(instance.stock_length, instance.lengths, (1,) * instance.item_types, (), instance.max_pieces)
    found = one_length.branch_and_price(one_of_each, context.share(_SHARE_FOR_THE_PATTERNS))
    counted = fewest_patterns(instance)
    if found.certificate and found.lower_bound and found.lower_bound > counted:
        return FewestPatterns(found.lower_bound, found.certificate)
    return FewestPatterns(counted)


def cheapest_bars(
    instance: Instance, context: Context, patterns: FewestPatterns | None = None, share: float = 1
) -> Outcome:
    """In this share of the time left."""
    patterns = patterns or (bound_patterns(instance, context) if instance.setup_cost else None)
    plain = instance.with_tolerances() if instance.has_tolerances else instance
    if instance.max_offcut is None:
        return ignoring_setups(plain, context, one_length.branch_and_price, least_cost, patterns, share)
    from worker.solve.bars.max_offcut.search import within_max_offcut  # it loads PuLP

    own = context if share == 1 else context.share(share)
    relaxed = cheapest_bars(plain, own.share(_SHARE_FOR_THE_BOUND), patterns)
    for_setups = instance.setup_cost * patterns.count_ if patterns else 0
    return within_max_offcut(replace(instance, setup_cost=0), own, relaxed, for_setups)


def warm_up() -> None:
    from worker.solve.bars.max_offcut import search as max_offcut

    one_length.warm_up()
    stock_generation.warm_up()
    max_offcut.warm_up()
