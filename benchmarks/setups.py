"""Set-ups on one core: python -m benchmarks.setups cutgen|surplus|tradeoff|mills|fiber|criteria DATABASE."""

import sys
from pathlib import Path

import pandas as pd

import cutbench
from benchmarks.common import INSTANCES, print_markdown

CLASSES = [INSTANCES / f"cutgen/SDAT_c{number}" for number in range(1, 19)]
TRIFLE = 0.001  # of a bar, so that the bars come first


def run(name: str, files: list[Path], setup_cost: float, seconds: float, database: str, **keys: str) -> pd.DataFrame:
    blocks = [{"files": [path], "set": path.stem, "setup_cost": setup_cost} | keys for path in files]
    experiment = {"name": name, "time_limit": seconds, "instances": blocks, "methods": ["SETUPS"]}
    return cutbench.run(experiment, db=database, workers=1)


def class_means(results: pd.DataFrame) -> pd.DataFrame:
    return results.groupby("instance_set")[["bars", "patterns_used"]].mean().loc[[path.stem for path in CLASSES]]


def cutgen(database: str) -> None:
    results = run("cutgen", CLASSES, TRIFLE, 1, database)
    means, published = class_means(results), pd.read_csv(INSTANCES / "cutgen/published_class_means.csv")
    cui = published.query("method == 'cui12'").sort_values("class").mean_patterns
    print_markdown(
        [
            {"Class": name} | {str(n): f"{v:.1f}" for n, v in enumerate(values, 1)}
            for name, values in (("SETUPS", means.patterns_used), ("Cui", cui))
        ]
    )
    fewest = pd.read_csv(INSTANCES / "cutgen/published.csv").set_index("instance").best_known
    above = (results.bars.to_numpy() > fewest[results.instance_set + "/" + results.instance].to_numpy()).sum()
    print(
        f"\nSums: {means.bars.sum():,.1f} bars, {means.patterns_used.sum():.1f} patterns. "
        f"Above the fewest bars: {above}."
    )


def tradeoff(database: str) -> None:
    for setup_cost in (1, 10):
        means = class_means(run(f"tradeoff-{setup_cost}", CLASSES, setup_cost, 0.1, database))
        print(
            f"A set-up for {setup_cost} bars: {means.bars.sum():,.1f} bars, {means.patterns_used.sum():.1f} patterns."
        )


def surplus(database: str) -> None:
    means = class_means(run("surplus", CLASSES, 2, 0.5, database, surplus="any"))
    print(f"Any surplus, a set-up for 2 bars: {means.bars.sum():,.1f} bars, {means.patterns_used.sum():.1f} patterns.")


def mills(database: str) -> None:
    """Goulimis's orders within their widest offcuts, and an order that was built from 42 patterns."""
    known = pd.read_csv(INSTANCES / "goulimis/published.csv").set_index("name")
    blocks = [
        {"files": [INSTANCES / f"goulimis/{name}.json"], "max_offcut": row.max_offcut} for name, row in known.iterrows()
    ]
    blocks.append({"files": [Path(__file__).with_name("reels.csv")], "stock": 5600})
    experiment = {"name": "mills", "time_limit": 10, "repetitions": 3, "instances": blocks, "methods": ["SETUPS"]}
    rows = [
        {
            "Order": name,
            "Sizes": own.item_types.iloc[0],
            "Bars": ", ".join(map(str, own.bars.unique())),
            "Published bars": known.bars.get(name, ""),
            "Patterns, by seed": ", ".join(map(str, own.patterns_used)),
            "Best known": known.best_known_patterns.get(name, ""),
        }
        for name, own in cutbench.run(experiment, db=database, workers=1).groupby("instance")
    ]
    print_markdown(rows)


def fiber(database: str) -> None:
    for setup_cost in (TRIFLE, 1, 10):
        results = run(f"fiber-{setup_cost}", sorted(INSTANCES.glob("fiber/*.txt")), setup_cost, 1, database)
        print(f"A set-up for {setup_cost} bars: {results.bars.sum():,} bars, {results.patterns_used.sum()} patterns.")


def criteria(database: str) -> None:
    """Whether divisors and repeats earn their weight where a set-up costs as much as a bar."""
    weights = {
        "paper": {},
        "waste alone": {"weights": [1, 0, 0, 0]},
        "divisors and repeats": {"weights": [0.4, 0, 0.3, 0.3]},
        "waste and variety": {"weights": [0.85, 0.15, 0, 0]},
    }
    methods = [
        {"name": name, "label": f"{name} {label}"} | own for name in ("MP", "MT") for label, own in weights.items()
    ]
    methods += ["ME", "MG", {"name": "SETUPS", "time_limit": 0.2}]
    blocks = [{"generate": {"count": 20, "item_types": [4, 6]}, "setup_cost": 1}]
    results = cutbench.run(
        {"name": "criteria", "time_limit": 2, "instances": blocks, "methods": methods}, db=database, workers=1
    )
    excess = 100 * (results.cost / results.groupby("instance").cost.transform("min") - 1)
    shared = results.cost.notna().groupby(results.instance).transform("all")
    rows = [
        {
            "Method": name,
            "Plans": own.cost.count(),
            "Above the best %": f"{excess[own.index][shared].mean():.2f}",
            "Patterns": f"{own.patterns_used[shared[own.index]].mean():.2f}",
            "At the limit": (own.total_s > 0.95 * own.time_limit).sum(),
        }
        for name, own in results.groupby("variant")
    ]
    print_markdown(rows)
    print(f"\nMeans are over the {results.instance[shared].nunique()} instances on which all have a plan.")


if __name__ == "__main__":
    parts = (cutgen, surplus, tradeoff, mills, fiber, criteria)
    {part.__name__: part for part in parts}[sys.argv[1]](sys.argv[2])
