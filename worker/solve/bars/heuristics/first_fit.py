"""First-fit decreasing on whole demands."""

from bisect import bisect_left

from models.problem.bars.instance import MAX_PIECES, Instance
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome, Status


def out_of_stock() -> Outcome:
    return Outcome(status=Status.INFEASIBLE, message="it ran out of stock")


def first_fit_decreasing(instance: Instance) -> Plan | None:
    """Fill a bar with the longest pieces that fit, and repeat that pattern while demand lasts.

    This is the plan of piece-by-piece FFD, in a time that does not grow with the demands. With several stock types it
    fills the longest that is left, and then moves each bar to the cheapest (after Friesen and Langston's FFDLR).
    None if the stock runs out.
    """
    missing, cap = dict(instance.items), instance.max_pieces or MAX_PIECES
    negated = [-length for length in instance.lengths]  # ascending, for bisect
    rack = [[stock.length, stock.count or MAX_PIECES] for stock in instance.stock_list]
    bar, cuts = instance.stock_length, []
    while negated:
        room, places, position, pattern = bar, cap, 0, []
        while places and (position := bisect_left(negated, -room, position)) < len(negated):
            length = -negated[position]
            count = min(missing[length], room // length, places)
            pattern.append((length, count))
            room, places, position = room - length * count, places - count, position + 1
        if bar < -negated[0]:
            return None
        repeat = min([missing[length] // count for length, count in pattern])
        if rack:
            repeat = _take(rack, bar - room, repeat)
            bar = rack[0][0] if rack else 0
        for length, count in pattern:
            missing[length] -= repeat * count
            if not missing[length]:
                del negated[bisect_left(negated, -length)]
        cuts.append((repeat, tuple(pattern)))
    return (
        Plan.from_patterns((n, dict(p)) for n, p in cuts).on_cheapest_stock(instance)
        if instance.stock_list
        else Plan(tuple(cuts))
    )


def _take(rack: list[list[int]], used: int, wanted: int) -> int:
    """Up to so many of the shortest bars that hold `used`, so that long ones stay for later. Returns how many."""
    position = bisect_left(rack, 1 - used, key=lambda entry: -entry[0]) - 1
    taken = min(wanted, rack[position][1])
    rack[position][1] -= taken
    if not rack[position][1]:
        del rack[position]
    return taken
