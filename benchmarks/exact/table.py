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
    triples = pd.read_csv(INSTANCES / "sstriples/optima.csv").assign(set="sstriples")
    published = pd.concat([pd.read_csv(INSTANCES / "optima.csv"), triples]).rename(
        columns={"set": "instance_set", "name": "instance"}
    )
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


def _print_beside(ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
    both = ours.merge(theirs, on=["instance_set", "instance", "variant"], suffixes=("", "_other"))
    rows: list[dict[str, object]] = []
    for label, part in both.groupby("instance_set"):
        own, other = (1000 * shifted_geometric_mean(part[column]) for column in ("total_s", "total_s_other"))
        rows.append(
            {
                "Set": label,
                "Instances": len(part),
                "ms": f"{own:.2f}",
                "Other ms": f"{other:.2f}",
                "Ratio": f"{own / other:.2f}",
            }
        )
    print_markdown(rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("database")
    parser.add_argument("--beside", metavar="DATABASE", help="The same run by another version, to compare times with.")
    arguments = parser.parse_args()
    results = read_results(arguments.name, arguments.database)
    if arguments.beside:
        _print_beside(results, read_results(arguments.name, arguments.beside))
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
