"""Why a ranking did as it did. It is worked out when asked for, since storing it would dwarf the results."""

import math
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from cutbench.output.table import Figure, Table, significant
from cutbench.solving.stored_job import StoredJob
from models.errors import CutbenchError, InputError
from models.problem.bars.cut_list import CutList
from models.problem.costs import in_money
from models.problem.panels.cut_list import PanelCutList
from models.problem.problems import problem_of
from models.text import count_of, some_of
from worker.solve.api.context import Context
from worker.solve.api.registry import Configured, Registry
from worker.solve.mcda.explanation import Candidates, Reach, reach_of
from worker.solve.mcda.keeping import how_many
from worker.solve.mcda.ranking import Ranking, RankingAll, RankingPool

if TYPE_CHECKING:
    import pandas as pd

USUAL_SECONDS = 30.0
_MOST_RECORDS, _FIRST_SHOWN, _LAST_SHOWN = 10_000, 20, 5


@singledispatch
def candidates_of(cut_list: Any, ranking: Ranking, context: Context) -> Candidates:
    raise InputError(f"a ranking cannot be explained for {problem_of(cut_list).name}")


@candidates_of.register
def _of_bars(cut_list: CutList, ranking: Ranking, context: Context) -> Candidates:
    from worker.solve.bars.selection import candidates

    return candidates.candidates_of(cut_list, ranking, context)


@candidates_of.register
def _of_panels(cut_list: PanelCutList, ranking: Ranking, context: Context) -> Candidates:
    from worker.solve.panels import selection

    return selection.candidates_of(cut_list, ranking, context)


@dataclass(frozen=True)
class Explanation:
    cut_list: Any
    ranking: Ranking
    candidates: Candidates
    order: np.ndarray
    reach: Reach
    notes: list[str]

    @property
    def kept_ranks(self) -> np.ndarray:
        """From 0, as are all ranks here."""
        return np.flatnonzero(self.candidates.ranked.kept[self.order])

    @property
    def keep_needed(self) -> int | None:
        return self.reach.enough if self.reach.is_settled else None

    @property
    def keep_share(self) -> float | None:
        """The shortest share that keeps exactly as many as are enough."""
        if not (count := self.reach.enough):
            return None
        exact = Decimal(count) / len(self.order)
        shares = (float(exact.quantize(Decimal(10) ** -digits, ROUND_FLOOR)) for digits in range(2, 12))
        return next(share for share in shares if share and how_many(share, len(self.order)) == count)

    def record(self, rank: int) -> dict[str, Any]:
        row, ranked = int(self.order[rank]), self.candidates.ranked
        criteria = {name: own[row].item() for name, own in zip(ranked.table.names, ranked.table.columns, strict=True)}
        figures = {"criteria": criteria, "score": float(ranked.scores[row]), "kept": bool(ranked.kept[row])}
        return {"rank": rank + 1, **self.candidates.describe(row), **figures, "repeat": self.reach.repeats.get(rank, 0)}

    def head(self) -> dict[str, Any]:
        table, optimum = self.candidates.ranked.table, self.reach.optimum
        return {
            "ranker": self.ranking.ranker.name,
            "weights": dict(zip(table.names, table.weights.tolist(), strict=True)),
            "patterns_total": len(self.order),
            "patterns_kept": len(self.kept_ranks),
            "optimum": in_money(optimum, self.cut_list.cost_unit),
            "keep_needed": self.keep_needed,
            "keep_enough": self.reach.enough,
            "keep_share": self.keep_share,
            "notes": self.notes,
        }

    def as_dict(self) -> dict[str, Any]:
        kept = self.kept_ranks.tolist()
        more = [f"`kept` has only the first {_MOST_RECORDS:,}; cutbench.patterns gives all."] * (
            len(kept) > _MOST_RECORDS
        )
        lists = {"needed": sorted(self.reach.repeats), "kept": kept[:_MOST_RECORDS]}
        return (
            self.head()
            | {key: list(map(self.record, ranks)) for key, ranks in lists.items()}
            | {"notes": self.notes + more}
        )

    def as_frame(self) -> "pd.DataFrame":
        import pandas as pd

        ranked, order, repeats = self.candidates.ranked, self.order, np.zeros(len(self.order), np.int64)
        repeats[list(self.reach.repeats)] = list(self.reach.repeats.values())
        words = [self.candidates.describe(row)["pattern"] for row in order.tolist()]
        # Widened, since arithmetic on bytes wraps around without a word.
        criteria = [own[order].astype(float if own.dtype.kind == "f" else np.int64) for own in ranked.table.columns]
        columns = [np.arange(len(order)) + 1, words, *criteria, ranked.scores[order], ranked.kept[order], repeats]
        frame = pd.DataFrame(dict(enumerate(columns)))
        frame.columns = ["rank", "pattern", *ranked.table.names, "score", "kept", "repeat"]
        frame.attrs = self.head()
        return frame

    def sentences(self) -> list[str]:
        reach, kept = self.reach, set(self.kept_ranks.tolist())
        lines = [
            f"{self.ranking.ranker.name} ranks {count_of(len(self.order), 'pattern')}, and {len(kept):,} are kept."
        ]
        if reach.optimum is None:
            return [*lines, "The optimum is not known. Add BP to the experiment, or raise the time limit here."]
        cost = problem_of(self.cut_list).show_cost(reach.optimum, self.cut_list.to_instance(), self.cut_list)
        optimum = f"The optimum, {cost},"
        if not reach.enough:
            words = "needs patterns that are not among them" if reach.is_settled else "was not reached on them in time"
            return [*lines, f"{optimum} {words}."]
        count = f"keep = {reach.enough}, or " * (reach.enough > 1)
        top = f"the top {reach.enough:,}: {count}as a share, keep = {self.keep_share:.12g}"
        lines.append(f"{optimum} {'needs' if reach.is_settled else 'is reached with'} {top}.")
        if missed := [f"{rank + 1:,}" for rank in sorted(reach.repeats) if rank not in kept]:
            lines.append(f"Of the patterns of such a plan, these ranks were not kept: {some_of(missed, 6)}.")
        return lines + ["Fewer may do, since the search did not settle that."] * (not reach.is_settled)

    def tables(self) -> dict[str, Table]:
        """By their titles."""
        kept = self.kept_ranks.tolist()
        hidden = len(kept) - _FIRST_SHOWN - _LAST_SHOWN
        table = self._table(kept[:_FIRST_SHOWN] + kept[-_LAST_SHOWN:] if hidden > 1 else kept, with_kept=False)
        if hidden > 1:
            table.rows = [
                *(rows := list(table.rows))[:_FIRST_SHOWN],
                [Figure("…"), f"{hidden:,} more", *[None] * (len(table.columns) - 2)],
                *rows[_FIRST_SHOWN:],
            ]
        needed = {"The patterns of an optimal plan": self._table(sorted(self.reach.repeats), with_kept=True)}
        return (needed if self.reach.repeats else {}) | {"The kept patterns": table}

    def _table(self, ranks: Iterable[int], *, with_kept: bool) -> Table:
        rows = [
            [
                *(each["rank"], each["pattern"]),
                *(("yes" if each["kept"] else "NO", each["repeat"]) if with_kept else ()),
                *(significant(each["score"]), *each["criteria"].values()),
            ]
            for each in map(self.record, ranks)
        ]
        columns = ["rank", "pattern", *["kept", "repeat"] * with_kept, "score", *self.candidates.ranked.table.names]
        return Table(columns, rows, keys=2)


def explain(
    cut_list: Any, configured: Configured, seed: int, optimum: int | None, seconds: float, method_s: float = math.inf
) -> Explanation:
    """`seconds` are for the search that reaches the optimum, and `method_s` is the method's own time limit."""
    if not (ranking := configured.ranking):
        raise InputError(f"{configured.method.name} ranks no patterns; only MP, MT, MCDA and MG can be explained")
    try:
        with redirect_stdout(sys.stderr):
            configured.method.prepare(configured.parameters, problem_of(cut_list).name)
            candidates = candidates_of(cut_list, ranking, Context(method_s, seed))
    except Exception as error:
        if isinstance(error, CutbenchError) or not (configured.plugged_in or isinstance(error, ValueError)):
            raise
        raise CutbenchError(f"the ranking fails with {error!r}; `solve --job` with --debug shows where") from error
    order, notes = candidates.ranked.order(), list(candidates.ranked.table.notes)
    if isinstance(ranking, RankingPool):
        notes.append("MG ranks a pool, and also keeps what guarantees its plan. Only the ranking counts here.")
    if isinstance(ranking, RankingAll) and ranking.repair:
        notes.append("The kept patterns include those that `repair` adds. Only the ranking counts toward the optimum.")
    reach = reach_of(candidates, order, optimum, Context(seconds)) if seconds else Reach(optimum, {}, is_settled=False)
    return Explanation(cut_list, ranking, candidates, order, reach, notes)


def explain_job(job: StoredJob, registry: Registry, seconds: float = USUAL_SECONDS) -> Explanation:
    found = explain(job.cut_list, job.configured(registry), job.seed, job.optimum, seconds, job.limits.time_limit)
    found.notes.extend(job.changes(registry))
    if job.result and job.result.patterns_total not in (None, len(found.order)):
        found.notes.append(f"Warning: the job itself had {count_of(job.result.patterns_total, 'pattern')}.")
    return found
