"""The virtual best method: on each instance, the results of whichever method did best there."""

from dataclasses import replace

from cutbench.analysis import sample
from cutbench.analysis.measures import charged
from cutbench.analysis.reading.results import Results
from models.errors import InputError

VIRTUAL_BEST = "virtual best"
_PAIR = ["instance_id", "variant_id"]


def with_virtual_best(results: Results) -> Results:
    """The winner has a plan most often, then the least mean cost, and then the least time."""
    if VIRTUAL_BEST in {*results.variants["variant"], *results.variants["method"]}:
        raise InputError(f"a method is called {VIRTUAL_BEST!r} already; give it another label")
    frame = results.frame[~sample.set_aside(results) & ~results.is_reported]
    if frame.empty:
        return results
    judged = frame[[*_PAIR, "cost"]].assign(planless=frame["cost"].isna(), seconds=charged(frame, frame["total_s"]))
    standings = judged.groupby(_PAIR, as_index=False).mean().sort_values(["planless", "cost", "seconds"], kind="stable")
    winners = frame.merge(standings.drop_duplicates("instance_id")[_PAIR], on=_PAIR).assign(superseded=0)
    note = f"The {VIRTUAL_BEST} is, on each instance, the method that ran here with the least cost and then time."
    return replace(results.with_variants({VIRTUAL_BEST: winners}), notes=[*results.notes, note])
