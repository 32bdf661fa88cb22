"""One long remnant in place of many short ones: BP plans the same bars with the remnant as one more piece."""

import math
import time
from collections.abc import Iterator

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, hand_out, used_length
from worker.solve.api.context import CountingContext
from worker.solve.bars.branch_and_price.one_length import search

_LOOKS_AT_THE_CLOCK = 400
_BISECTIONS = 6
warm_up = search.warm_up


def with_long_remnants(instance: Instance, plan: Plan, shortest_kept: float, seconds: float) -> Iterator[Plan]:
    """Plans for exactly the demand on as many bars of one length, that leave one or two long offcuts."""
    bar, deadline = instance.stock_length, time.monotonic() + seconds
    spare, kept = plan.bars * bar - instance.total_length, max(1, math.ceil(shortest_kept))
    longest = min(spare, bar - instance.lengths[-1], bar if instance.max_offcut is None else instance.max_offcut)

    def leaving(*remnants: int) -> Plan | None:
        if (left := deadline - time.monotonic()) <= 0:
            return None
        items = [*instance.items, *((length, 1) for length in remnants)]
        more = Instance.from_stocks(instance.stocks, items, instance.max_pieces)
        found = search.branch_and_price(more, CountingContext(_LOOKS_AT_THE_CLOCK, left)).plan
        missing = dict.fromkeys(remnants, 0) | dict(instance.items)
        without = Plan.from_patterns(part for n, pattern in found.cuts for part in hand_out(n, pattern, missing))
        return without if without.bars == plan.bars else None

    if (low := max(bar - used_length(pattern) for _, pattern in plan.cuts)) >= longest:
        return
    if found := leaving(longest):
        yield found
        return
    if kept <= spare - kept <= longest and (found := leaving(spare - kept, kept)):  # nothing is then scrap
        yield found
    for _ in range(_BISECTIONS):
        if (middle := (low + longest + 1) // 2) >= longest:
            break
        if found := leaving(middle):
            yield found
        low, longest = (middle, longest) if found else (low, middle)
