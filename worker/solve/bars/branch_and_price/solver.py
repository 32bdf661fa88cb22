"""BP on any instance: the cheapest bars and, where set-ups cost, a bound on the patterns."""

from models.problem.bars.counting import fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.one_length import search as one_length
from worker.solve.bars.branch_and_price.several_lengths.search import least_cost
from worker.solve.bars.columns import stock_generation
from worker.solve.bars.simplifying import FewestPatterns, ignoring_setups

_SHARE_FOR_THE_PATTERNS = 0.1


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
    return ignoring_setups(instance, context, one_length.branch_and_price, least_cost, patterns, share)


def warm_up() -> None:
    one_length.warm_up()
    stock_generation.warm_up()
