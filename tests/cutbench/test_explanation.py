import functools
import json
import math
import random
import re

import pytest

import cutbench
from models.problem.bars.instance import Instance
from models.problem.bars.stock import Stock
from tests.shell import MISBEHAVING, experiment
from tests.support import EXAMPLE, random_instance

pytestmark = [pytest.mark.processes, pytest.mark.filterwarnings("ignore:MG ranks a pool")]
RANKER = """
import cutbench

@cutbench.ranker
def upside_down(table, column: int = 0):
    print("ranking")
    return -table.normalised[:, column]
"""


def counts_of(instance, words):
    """With the cost of its bar."""
    found = {
        int(length): int(count or 1) for count, length in re.findall(r"(?:(\d+)×)?(\d+)", words.partition(" on ")[0])
    }
    bar = int(words.partition(" on ")[2] or instance.stock_length)
    return tuple(found.get(length, 0) for length in instance.lengths), next(
        s.cost for s in instance.stocks if s.length == bar
    )


def least_cost(instance, patterns, exact):
    @functools.cache
    def best(left):
        if not any(left):
            return 0
        first = next(at for at, missing in enumerate(left) if missing)
        rests = [
            (cost, [n - cut for n, cut in zip(left, counts, strict=True)]) for counts, cost in patterns if counts[first]
        ]
        return min(
            (cost + best(tuple(max(n, 0) for n in rest)) for cost, rest in rests if not exact or min(rest) >= 0),
            default=math.inf,
        )

    return best(instance.demands)


@pytest.mark.parametrize("demand", ["cover", "exact"])
@pytest.mark.parametrize("ranker", ["promethee", "topsis", "random"])
def test_keep_needed_equals_brute_force(ranker, demand):
    rng, beyond = random.Random(f"{ranker}{demand}"), 0
    for seed in range(25):
        instance = random_instance(rng, types=4, stock=(30, 60), demand=5)
        instance = Instance.from_items(2 * instance.stock_length, instance.items)
        if seed % 4 == 0:
            instance = Instance.from_stocks(
                [Stock(instance.stock_length, 7), Stock(instance.stock_length * 2 // 3, 5)], instance.items
            )
        table = cutbench.patterns(instance, ranker=ranker, demand=demand, seed=seed)
        patterns = [counts_of(instance, words) for words in table["pattern"]]
        optimum, needed = least_cost(instance, patterns, demand == "exact"), table.attrs["keep_needed"]
        assert table.attrs["optimum"] == optimum == least_cost(instance, patterns[:needed], demand == "exact")
        assert least_cost(instance, patterns[: needed - 1], demand == "exact") > optimum
        assert sum(cost * repeat for (_, cost), repeat in zip(patterns, table["repeat"], strict=True)) == optimum
        assert table["rank"][table["repeat"] > 0].max() == needed
        again = cutbench.patterns(instance, ranker=ranker, seed=seed, keep=table.attrs["keep_share"], time_limit=0)
        assert list(again["kept"]) == [rank < needed for rank in range(len(table))]
        beyond += needed > table["kept"].sum()
    assert beyond


def test_the_worked_example():
    table = cutbench.patterns(EXAMPLE, method="MT")
    assert (len(table), list(table["kept"][:5])) == (17, [True] * 4 + [False])
    assert list(table.iloc[0][:7]) == [1, "150 + 130 + 100", 20, 3, 3, 10, pytest.approx(0.9277, abs=1e-4)]
    assert cutbench.patterns(EXAMPLE, method="MP")["score"][0] == pytest.approx(0.7512, abs=1e-4)
    assert cutbench.patterns([(1.5, 2)], stock=3.1, kerf=0.1)["pattern"][0] == "2×1.5"
    assert "reduced_cost" in cutbench.patterns(EXAMPLE, method="MG")
    mine = cutbench.ranker(name="fewest_types")(lambda table: -table.matrix[:, 1])
    assert cutbench.patterns(EXAMPLE, ranker=mine)["variety"].is_monotonic_increasing
    with pytest.raises(cutbench.InputError, match="FFD ranks no patterns"):
        cutbench.patterns(EXAMPLE, method="FFD")
    with pytest.raises(cutbench.InputError, match="past the limit"):
        cutbench.patterns([(length, 50) for length in range(10, 90)], stock=1000)


def test_a_stored_job_is_explained_and_run_again(shell):
    plugins = ["--plugin", shell.write("mine.py", RANKER), "--plugin", MISBEHAVING]
    methods = ["BP", "MCDA\nranker = 'upside_down'\nkeep = 0.9", "MCDA\nranker = 'random'\nkeep = 0.5", "MG", "throw"]
    shell("run", shell.write("e.toml", experiment(*methods, count=1, top="seed = 7\ntime_limit = 20")), *plugins)
    exact, poor, drawn, pooled, failed = shell.rows("SELECT * FROM results ORDER BY variant_id")

    def as_json(*arguments):
        return json.loads(shell(*arguments, "--format", "json").stdout)

    shown = as_json("show", poor.job_id, "--explain", *plugins)
    found = shown["explanation"]
    assert (shown["bars"], found["notes"], len(found["kept"])) == (poor.bars, [], poor.patterns_kept)
    assert found["optimum"] == exact.bars == sum(each["repeat"] for each in found["needed"]) < poor.bars
    assert (found["needed"][-1]["rank"], found["needed"][-1]["kept"]) == (found["keep_needed"], False)
    enough, too_few = (
        as_json("solve", "--job", poor.job_id, "--param", f"keep={found['keep_needed'] - less}", *plugins)
        for less in (0, 1)
    )
    assert enough["bars"] == exact.bars < too_few["bars"]
    assert as_json("solve", "--job", drawn.job_id)["plan"] == as_json("show", drawn.job_id)["plan"]
    assert "MG ranks a pool" in shell("show", pooled.job_id, "--explain").stderr
    assert "needs its plug-in" in shell("show", poor.job_id, "--explain", status=2).stderr
    shell.write("mine.py", RANKER + "# edited")
    done = shell("show", poor.job_id, "--explain", *plugins)
    assert f"needs the top {found['keep_needed']}" in " ".join(done.stdout.split())
    assert "the code of its plug-in has changed" in done.stderr
    again = shell.start("solve", "--job", failed.job_id, *plugins)
    assert (again.wait(), failed.message in shell.log.read_text()) == (1, True)
    for arguments, words in (
        (["--job", 99], "has no job 99"),
        (["--job", 1, "--kerf", 3], "--kerf is for a file"),
        ([], "either FILE or --job"),
    ):
        assert words in shell("solve", *arguments, status=2).stderr
    assert shell.count("results") == 5
    (instance,) = cutbench.instances("e", db=shell.env["CUTBENCH_DB"]).items()
    assert (instance[0], instance[1].fingerprint) == (exact.instance, exact.fingerprint)
