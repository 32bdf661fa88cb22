"""BP and packingsolver in turn, on eight evenly spaced instances of each of the five public sets, in two stages.

taskset -c 0 python -m benchmarks.panels.side_by_side PYTHON [SECONDS]

PYTHON is an interpreter that has packingsolver, which uses every core that it is given.
"""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd

import cutbench
from benchmarks.common import print_markdown
from producer.public.cache import read_public_set
from producer.public.sets import PANEL_SETS
from producer.readers.read_options import ReadOptions

_EACH, _GRACE_S = 8, 5


def ask_peer(python: str, instance: cutbench.PanelInstance, seconds: float) -> dict[str, int | None]:
    panel, items = instance.panels[0], [item[:3] for item in instance.items]
    job = json.dumps({"panel": [panel.length, panel.width], "items": items, "time_limit": seconds})
    command = [python, str(Path(__file__).with_name("packingsolver_job.py"))]
    try:
        done = subprocess.run(
            command, input=job, stdout=subprocess.PIPE, text=True, timeout=seconds + _GRACE_S, check=True
        )
    except subprocess.TimeoutExpired:
        return {"cost": None, "bound": 0}
    return json.loads(done.stdout.splitlines()[-1])


def main(python: str, seconds: str = "10") -> None:
    rows = []
    for name in PANEL_SETS:
        members = [instances[0] for instances, _ in read_public_set(name, ReadOptions())]
        for at in range(_EACH):
            instance = members[(2 * at + 1) * len(members) // (2 * _EACH)].cut_list.to_instance()
            ours = cutbench.solve(instance, time_limit=float(seconds), keep_plan=True)
            theirs = ask_peer(python, instance, float(seconds))
            rows.append(
                {
                    "Set": name,
                    "BP proves": ours.status == "optimal",
                    "packingsolver proves": theirs["cost"] == theirs["bound"],
                    "It has no plan": theirs["cost"] is None,
                    "BP's panels, where both have one": ours.bars if theirs["cost"] else 0,
                    "Its panels": theirs["cost"] or 0,
                }
            )
    totals = pd.DataFrame(rows).groupby("Set").sum()
    totals.loc["all"] = totals.sum()
    print_markdown(totals.reset_index().to_dict("records"))


if __name__ == "__main__":
    main(*sys.argv[1:])
