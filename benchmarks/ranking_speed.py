"""Our ranking against pymcdm on 10,000 patterns, against plain NumPy on 10 million, and alone on 100 million."""

import resource
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks.common import timed
from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.api.registry import Registry
from worker.solve.bars.patterns import enumeration
from worker.solve.bars.patterns.criteria import CRITERIA, PAPER_WEIGHTS
from worker.solve.bars.selection.scoring import select
from worker.solve.mcda.decision_table import DecisionTable
from worker.solve.mcda.promethee import promethee

LENGTHS = (1961, 1783, 1607, 1429, 1249, 1087, 907, 733, 569, 401, 283, 173)
DEMANDS = (31, 18, 44, 27, 12, 39, 50, 21, 35, 16, 47, 29)
WEIGHTS, SENSES = np.array(PAPER_WEIGHTS), np.array([-1, 1, 1, -1])


def instance_with(count: int) -> Instance:
    """The shortest bar that gives these twelve item types `count` patterns or more."""
    low, high = LENGTHS[0], 30_000
    while low < high:
        middle = (low + high) // 2
        enough = enumeration.count_patterns(Instance(middle, LENGTHS, DEMANDS), count - 1) is None
        low, high = (low, middle) if enough else (middle + 1, high)
    return Instance(low, LENGTHS, DEMANDS)


def all_patterns(instance: Instance) -> np.ndarray:
    return enumeration.enumerate_patterns(instance, enumeration.count_patterns(instance, enumeration.MAX_PATTERNS) or 0)


def ours(instance: Instance) -> np.ndarray:
    listed = all_patterns(instance)
    return listed.compress(
        select(instance, listed, Registry().configure("MCDA", {}).parameters, Context()).kept, axis=0
    )


def plain_numpy(instance: Instance) -> np.ndarray:
    from scipy.stats import rankdata

    listed, room = np.zeros((1, 0), np.int16), np.array([instance.stock_length])
    for length, demand in instance.items:
        choices = np.minimum(room // length, demand) + 1
        parents = np.repeat(np.arange(len(room)), choices)
        counts = np.cumsum(choices)[parents] - 1 - np.arange(len(parents))
        listed, room = np.column_stack([listed[parents], counts.astype(np.int16)]), room[parents] - counts * length
    listed, room, demands = listed[:-1], room[:-1], np.array(instance.demands, np.int16)
    top, used = listed[:, demands.argmax()], listed > 0
    repeats = np.where(top > 0, -(-demands.max() // np.maximum(top, 1)), demands.max() + 1)
    columns = (room, used.sum(axis=1), (used & (demands % np.maximum(listed, 1) == 0)).sum(axis=1), repeats)
    flows = ((2 * rankdata(column) - len(room) - 1) / (len(room) - 1) for column in columns)
    scores = sum(weight * flow for weight, flow in zip(WEIGHTS * SENSES, flows, strict=True))
    return listed[np.sort(np.lexsort((room, -np.round(scores, 12)))[: -(-len(room) // 5)])]


def against_pymcdm() -> None:
    from pymcdm.methods import PROMETHEE_II

    instance = instance_with(10_000)
    columns = [part(instance, all_patterns(instance)[:10_000]) for part in CRITERIA]
    table, theirs = DecisionTable([part.name for part in CRITERIA], columns, WEIGHTS, SENSES > 0), []
    warnings.simplefilter("ignore")
    their_s = timed(lambda: theirs.append(PROMETHEE_II("usual")(table.matrix, WEIGHTS, SENSES, validation=False)))
    our_s = timed(lambda: promethee(table), best_of=5)
    assert np.allclose(promethee(table), theirs[0], rtol=0, atol=1e-12)
    print(f"10,000 patterns: pymcdm {their_s:.1f} s, ours {1000 * our_s:.2f} ms, {their_s / our_s:,.0f} times")


def cost_and_peak(instance: Instance) -> tuple[int, float, float]:
    ours(instance_with(10_000))
    count = enumeration.count_patterns(instance, enumeration.MAX_PATTERNS) or 0
    return (
        count,
        timed(lambda: ours(instance), best_of=2),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
    )


def main() -> None:
    ten, hundred = instance_with(10**7), instance_with(10**8)
    measured = []
    for instance in (ten, hundred):  # each in a fresh process, for its own peak
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            count, seconds, peak = pool.submit(cost_and_peak, instance).result()
        measured.append((seconds, seconds / count))
        print(f"{count:,} patterns: {seconds:.2f} s, {1e9 * seconds / count:.0f} ns a pattern, {peak:.2f} GB")
    print(f"cost of a pattern, 100 million against 10: {measured[1][1] / measured[0][1]:.2f} times")
    kept = []
    plain_s = timed(lambda: kept.append(plain_numpy(ten)), best_of=2)
    assert np.array_equal(kept[0], ours(ten))
    print(f"plain NumPy on 10 million: {plain_s:.1f} s, {plain_s / measured[0][0]:.1f} times ours, same patterns kept")
    against_pymcdm()


if __name__ == "__main__":
    main()
