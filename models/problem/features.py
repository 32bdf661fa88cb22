"""What the table `instances` holds of an instance's shape. The view `instance_features` follows from it."""

import math
from collections.abc import Sequence
from operator import mul


def shape_of(sizes: Sequence[int], demands: Sequence[int], stock_size: int) -> dict[str, float]:
    """Sizes are lengths or areas. Every figure is over the pieces, and exact until its last step."""
    pieces, total = sum(demands), sum(map(mul, sizes, demands))
    squares = sum([size * size * demand for size, demand in zip(sizes, demands, strict=True)])
    return {
        "material": total / stock_size,
        "min_share": min(sizes) / stock_size,
        "max_share": max(sizes) / stock_size,
        "share_spread": math.sqrt(squares * pieces - total * total) / (pieces * stock_size),
        "max_demand": max(demands),
    }
