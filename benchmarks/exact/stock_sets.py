"""BP on real stock, at 10 s on one core.

python -m benchmarks.exact.stock_sets multistock|beside|knives|racks DATABASE [PYTHON]

Prints a table, and ends with 1 if a result contradicts a published value.
"""

import random
import sys
from typing import Any

import pandas as pd

import cutbench
from benchmarks.common import INSTANCES, print_markdown
from benchmarks.exact.side_by_side import ask_peer


def run(name: str, blocks: list[dict[str, object]], database: str) -> pd.DataFrame:
    experiment = {"name": name, "time_limit": 10, "instances": blocks, "methods": ["BP"]}
    results = cutbench.run(experiment, db=database, workers=1)
    no_plan = (results.status == "infeasible") & results.message.str.startswith("proved", na=False)
    return results.assign(no_plan=no_plan, proved=((results.status == "optimal") | no_plan) & (results.total_s <= 10))


def multistock(database: str) -> int:
    """All of each set, but every tenth of Random_X1 in the order of their names."""
    folders = sorted(path for path in (INSTANCES / "multistock").iterdir() if path.is_dir())
    files = [path for folder in folders for path in sorted(folder.iterdir())[:: 10 if "X1" in folder.name else 1]]
    results = run("multistock", [{"files": files}], database)
    print_markdown(
        [
            {
                "Set": label,
                "Instances": len(part),
                "Proved": part.proved.sum(),
                "Of those, no plan": part.no_plan.sum(),
                "By search": (part.proved & (part.proof == "search")).sum(),
                "Widest gap left %": f"{(100 * (part.cost / part.cost_bound - 1)).max():.3f}",
                "Median ms": f"{1000 * part.total_s.median():,.0f}",
            }
            for label, part in results.groupby("instance_set")
        ]
    )
    known = results.merge(pd.read_csv(INSTANCES / "multistock/published.csv")[["instance", "best_known"]])
    cheaper, dearer = (known.cost < known.best_known).sum(), (known.cost > known.best_known).sum()
    print(f"\nOf {len(known)} published costs, {cheaper} are beaten and {dearer} not reached.")
    return int((known.cost_bound > known.best_known).sum())


def beside(database: str, python: str) -> int:
    """On the 30 of packingsolver.csv. `python` is an interpreter that has packingsolver."""
    paths = {path.stem: path for path in (INSTANCES / "multistock").glob("*/*")}
    names = pd.read_csv(INSTANCES / "multistock/packingsolver.csv").instance
    results = run("beside", [{"files": [paths[name] for name in names]}], database)
    peer = pd.DataFrame([ask_peer(python, paths[name], 10) for name in results.instance], dtype=float)
    proved = (peer.cost - peer.lower_bound < 1 - 1e-6).sum()
    cheaper, dearer = (results.cost < peer.cost.fillna(float("inf"))).sum(), (results.cost > peer.cost).sum()
    print(f"Of {len(names)}, BP proves {results.proved.sum()} and packingsolver {proved}.")
    print(f"BP's plan is cheaper on {cheaper} and dearer on {dearer}.")
    return int((results.cost_bound > peer.cost).sum())


def knives(database: str) -> int:
    published = pd.read_csv(INSTANCES / "knives/published.csv")
    paths = {path.stem: path for path in (INSTANCES / "bpplib").glob("*/*.txt")}
    blocks: list[dict[str, object]] = [
        {"files": [paths[name] for name in part.instance], "max_pieces": cap, "set": str(cap)}
        for cap, part in published.groupby("max_pieces")
    ]
    results = run("knives", blocks, database)
    results = results.assign(max_pieces=results.instance_set.astype(int)).merge(
        published, on=["instance", "max_pieces"]
    )
    equal, proved = (results.bars == results.best_known).sum(), results.proved_x.sum()
    print(
        f"Of {len(published)} published optima, {equal} are met and {proved} proved, in {results.total_s.sum():.0f} s."
    )
    return int(((results.cost_bound > results.best_known) | (results.bars < results.best_known)).sum())


def racks(database: str) -> int:
    """300 different remnants, free or at about half the price of new stock, 3 standard lengths and 100 item types."""
    blocks: list[dict[str, object]] = []
    for seed in range(12):
        rng, rate, most = random.Random(seed), (0, 0.0033)[seed % 2], (5, 10, 30)[seed % 3]
        remnants = [f"{length}x1@{length * rate:.2f}" for length in rng.sample(range(400, 5500), 300)]
        items = [(length, rng.randint(1, most)) for length in rng.sample(range(200, 4000), 100)]
        blocks.append({"items": items, "stock": ["6000@41.5", "7500@50.2", "12000@79", *remnants], "kerf": 3})
    results = run("racks", blocks, database)
    gaps = (100 * (results.cost / results.cost_bound - 1)).fillna(0)
    print(f"Of {len(results)}, {results.proved.sum()} are proved. Gaps in %: {sorted(gaps.round(3))}")
    return 0


if __name__ == "__main__":
    part: Any = {"multistock": multistock, "beside": beside, "knives": knives, "racks": racks}[sys.argv[1]]
    if contradictions := part(*sys.argv[2:]):
        sys.exit(f"{contradictions} results contradict a published value")
