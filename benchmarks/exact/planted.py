"""BP on instances with a planted plan, at 10 s on one core: python -m benchmarks.exact.planted DATABASE [SEED]."""

import random
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import product

import cutbench
from benchmarks.common import print_markdown

PIECES_A_BAR = {"triples": [3], "quadruples": [4], "both": [3, 4]}
SIZES = {40: 10_000, 72: 10_000, 135: 15_000, 216: 20_000}
"""The length of a bar, by the number of different patterns that are planted."""
MANNERS = {"a few repeats": ([1, 1, 1, 2], 0), "many repeats": ([1, 2, 5, 30], 0), "spare length": ([1, 1, 1, 2], 6)}


def planted(
    rng: random.Random, sizes: list[int], patterns: int, bar: int, repeats: list[int], spare: int
) -> Counter[int]:
    """The pieces of a bar are from 0.6 to 1.2 times their mean, and its last piece takes the rest."""
    pieces: Counter[int] = Counter()
    for number in range(patterns):
        size, waste, lengths = rng.choice(sizes), int(number < spare), [0]
        while lengths[-1] < 0.6 * bar / size:
            lengths = [rng.randint(int(0.6 * bar / size), int(1.2 * bar / size)) for _ in range(size - 1)]
            lengths.append(bar - waste - sum(lengths))
        pieces.update(lengths * (1 if waste else rng.choice(repeats)))
    return pieces


def blocks(seed: int) -> Iterator[dict[str, object]]:
    rng = random.Random(seed)
    for kind, manner, (patterns, bar) in product(PIECES_A_BAR, MANNERS, [*SIZES.items()] * 2):
        items = sorted(planted(rng, PIECES_A_BAR[kind], patterns, bar, *MANNERS[manner]).items())
        yield {"items": items, "stock": bar, "set": f"{kind}, {manner}"}


if __name__ == "__main__":
    seed = int(sys.argv[2]) if sys.argv[2:] else 1
    experiment = {"name": f"planted-{seed}", "time_limit": 10, "instances": list(blocks(seed)), "methods": ["BP"]}
    results = cutbench.run(experiment, db=sys.argv[1], workers=1)
    results["proved"] = (results.status == "optimal") & (results.total_s <= 10)
    parts = [*results.groupby("instance_set"), ("all", results)]
    print_markdown(
        [
            {
                "Planted": name,
                "Instances": len(part),
                "Proved": part.proved.sum(),
                "Mean s": f"{part.total_s.mean():.2f}",
            }
            for name, part in parts
        ]
    )
