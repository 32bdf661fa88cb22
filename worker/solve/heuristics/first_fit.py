"""First-fit decreasing on whole demands."""

from bisect import bisect_left

from models.problem.instance import Instance
from models.problem.plan import Plan


def first_fit_decreasing(instance: Instance) -> Plan:
    """Fill a bar with the longest pieces that fit, and repeat that pattern while demand lasts.

    This is the plan of piece-by-piece FFD, in a time that does not grow with the demands.
    """
    missing = dict(instance.items)
    negated = [-length for length in instance.lengths]  # ascending, for bisect
    cuts = []
    while negated:
        room, position, pattern = instance.stock_length, 0, []
        while (position := bisect_left(negated, -room, position)) < len(negated):
            length = -negated[position]
            count = min(missing[length], room // length)
            pattern.append((length, count))
            room -= length * count
            position += 1
        repeat = min([missing[length] // count for length, count in pattern])
        for length, count in pattern:
            missing[length] -= repeat * count
            if not missing[length]:
                del negated[bisect_left(negated, -length)]
        cuts.append((repeat, tuple(pattern)))
    return Plan(tuple(cuts))
