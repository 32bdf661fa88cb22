"""Print an experiment's results by set, and check each against the published bounds. Ends with 1 on a contradiction.

python -m benchmarks.exact.table NAME DATABASE
"""

import argparse
import sys

import numpy as np
import pandas as pd

import cutbench
from benchmarks.common import INSTANCES, print_markdown

SHIFT_S = 1.0


def shifted_geometric_mean(seconds: pd.Series) -> float:
    return float(np.exp(np.log(seconds + SHIFT_S).mean()) - SHIFT_S)


def read_results(name: str, database: str) -> pd.DataFrame:
    """The experiment's results beside the published `lower`, `upper` and `published_seconds`."""
    published = pd.read_csv(INSTANCES / "optima.csv").rename(columns={"set": "instance_set", "name": "instance"})
    results = cutbench.results(name, db=database).merge(published, on=["instance_set", "instance"], how="left")
    results["proved"] = (results.status == "optimal") & (results.total_s <= results.time_limit)
    return results


def contradictions(results: pd.DataFrame) -> pd.DataFrame:
    """Results with no plan, no published bounds, too few bars or too high a bound."""
    agrees = (results.bars >= results.lower) & (results.lower_bound <= results.upper)
    return results[~agrees.fillna(False)]


def _row(label: str, results: pd.DataFrame) -> dict[str, object]:
    proved = results[results.proved]
    published = results.published_seconds
    return {
        "Set": label,
        "Instances": f"{len(results):,}",
        "Proved": f"{len(proved):,}",
        "Published": f"{(published <= results.time_limit).sum():,}" if published.notna().any() else "",
        "By search": (proved.proof == "search").sum(),
        "Bars over best known": (results.bars - results.upper).clip(lower=0).sum(),
        "Median ms": f"{1000 * results.total_s.median():,.1f}",
        "Slowest proof s": f"{proved.total_s.max():.2f}" if len(proved) else "",
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("database")
    arguments = parser.parse_args()
    results = read_results(arguments.name, arguments.database)
    for variant, own in results.groupby("variant"):
        print(f"\n{variant}\n")
        print_markdown([*(_row(str(label), part) for label, part in own.groupby("instance_set")), _row("all", own)])
    closed = results[results.proved & (results.lower < results.upper)]
    print(f"\nProved here and open in optima.csv: {', '.join(closed.instance) or 'none'}")
    wrong = contradictions(results)
    print(f"Contradictions of optima.csv: {', '.join(wrong.instance) or 'none'}")
    return int(len(wrong) > 0)


if __name__ == "__main__":
    sys.exit(main())
