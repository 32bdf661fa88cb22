"""What follows from counting an instance's lengths and pieces, with no solver."""

from fractions import Fraction
from math import ceil
from typing import NamedTuple

from models.problem.bars.instance import MAX_PIECES, Instance
from models.problem.costs import NO_PLAN


class Shortage(NamedTuple):
    """The pieces of `shortest` and longer need more than the stock can give."""

    shortest: int
    of_length: bool
    """`needed` and `available` are total lengths, and not numbers of pieces."""
    needed: int
    available: int


def find_shortage(instance: Instance) -> Shortage | None:
    stocks, cap = instance.stock_list, instance.max_pieces or MAX_PIECES
    fitting = pieces = length_needed = length_available = places = 0
    for length, demand in instance.items if stocks else ():
        while fitting < len(stocks) and stocks[fitting].length >= length:
            if (count := stocks[fitting].count) is None:
                return None
            fitting, length_available = fitting + 1, length_available + count * stocks[fitting].length
        pieces, length_needed = pieces + demand, length_needed + demand * length
        if pieces > places:  # the places only grow as the pieces get shorter
            places = sum([(stock.count or 0) * min(cap, stock.length // length) for stock in stocks[:fitting]])
            if pieces > places:
                return Shortage(length, False, pieces, places)
        if length_needed > length_available:
            return Shortage(length, True, length_needed, length_available)
    return None


def fewest_patterns(instance: Instance) -> int:
    """A plan's patterns hold a piece of each type between them."""
    halves = sum([2 * length > instance.stock_length for length in instance.lengths])
    by_cap = -(-instance.item_types // (instance.max_pieces or MAX_PIECES))
    return max(-(-sum(instance.lengths) // instance.stock_length), halves, by_cap)


def stock_cost_bound(instance: Instance) -> int:
    """The cost of the bars if nothing were wasted, or NO_PLAN."""
    if find_shortage(instance):
        return NO_PLAN
    stocks = [stock for stock in instance.stocks if stock.length >= instance.lengths[-1]]
    missing, cost = instance.total_length, Fraction(0)
    for stock in sorted(stocks, key=lambda stock: Fraction(stock.cost, stock.length)):
        taken = missing if stock.count is None else min(missing, stock.count * stock.length)
        missing, cost = missing - taken, cost + Fraction(taken * stock.cost, stock.length)
        if not missing:
            break
    return max(ceil(cost), fewest_bars(instance) * min(stock.cost for stock in stocks))


def fewest_bars(instance: Instance) -> int:
    return max(instance.material_bound, -(-instance.pieces // (instance.max_pieces or MAX_PIECES)))


def leaves_too_much(instance: Instance) -> bool:
    """The pieces need more bars than they can fill to within `max_offcut`."""
    return instance.max_offcut is not None and fewest_bars(instance) > instance.most_bars


def counted_bound(instance: Instance) -> int:
    """The bound on the cost that a result has when its `proof` is `material`."""
    if leaves_too_much(instance):
        return NO_PLAN
    if instance.is_plain:
        return instance.material_bound
    return min(NO_PLAN, stock_cost_bound(instance) + instance.setup_cost * fewest_patterns(instance))
