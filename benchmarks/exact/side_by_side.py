"""Run packingsolver on the instances of sample.toml, and print its results beside those of BP.

python -m benchmarks.exact.side_by_side DATABASE PYTHON ANSWERS

DATABASE holds a run of sample.toml. PYTHON is an interpreter that has packingsolver. Its answers are kept in the file
ANSWERS, so the command resumes. Start it under `taskset`, as packingsolver uses every core that it is given.
"""

import argparse
import json
import subprocess
from pathlib import Path

import pandas as pd

from benchmarks.common import INSTANCES, print_markdown
from benchmarks.exact.table import read_results, shifted_geometric_mean
from producer.readers.instances import read_instances

_GRACE_S = 20


def ask_peer(python: str, path: Path, time_limit: float) -> dict[str, float | None]:
    """Its time covers the call of `optimize` alone, not the interpreter's start or building the instance."""
    cut_list = read_instances(path)[0][0].cut_list
    instance = cut_list.to_instance()
    stocks = [(stock.length, cut_list.in_money(stock.cost), stock.count) for stock in instance.stock_list]
    job = json.dumps(
        {"stock_length": instance.stock_length, "stocks": stocks, "items": instance.items, "time_limit": time_limit}
    )
    command = [python, str(Path(__file__).with_name("packingsolver_job.py"))]
    try:
        done = subprocess.run(
            command, input=job, stdout=subprocess.PIPE, text=True, timeout=time_limit + _GRACE_S, check=True
        )
    except subprocess.TimeoutExpired:
        return {"cost": None, "lower_bound": None, "seconds": time_limit + _GRACE_S}
    return json.loads(done.stdout.splitlines()[-1])


def with_peer(results: pd.DataFrame, python: str, store: Path) -> pd.DataFrame:
    answers = json.loads(store.read_text()) if store.exists() else {}
    for row in results.itertuples():
        if row.instance not in answers:
            path = next(INSTANCES.glob(f"**/{row.instance_set}/{row.instance}.txt"))
            answers[row.instance] = ask_peer(python, path, row.time_limit)
            store.write_text(json.dumps(answers))
    results = results.join(pd.DataFrame.from_dict(answers, orient="index").add_prefix("peer_"), on="instance")
    results["peer_proved"] = (results.peer_cost == results.peer_lower_bound) & (
        results.peer_seconds <= results.time_limit
    )
    return results


def _row(label: str, results: pd.DataFrame) -> dict[str, object]:
    """A job with no proof counts as the time limit."""
    ours = results.total_s.where(results.proved, results.time_limit)
    theirs = results.peer_seconds.where(results.peer_proved, results.time_limit)
    return {
        "Set": label,
        "BP proved": results.proved.sum(),
        "packingsolver proved": results.peer_proved.sum(),
        "BP ms": f"{1000 * shifted_geometric_mean(ours):,.1f}",
        "packingsolver ms": f"{1000 * shifted_geometric_mean(theirs):,.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database")
    parser.add_argument("python")
    parser.add_argument("answers", type=Path)
    arguments = parser.parse_args()
    results = with_peer(
        read_results("exact-sample", arguments.database).query("method == 'BP'"), arguments.python, arguments.answers
    )
    print_markdown([*(_row(str(label), part) for label, part in results.groupby("instance_set")), _row("all", results)])


if __name__ == "__main__":
    main()
