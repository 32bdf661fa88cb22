"""Working out each instance's optimum and bounds again, from checked plans, certificates and published values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from cutbench.experiments.verification.results import UNREADABLE, Stored, amount_of, evidence_fault
from models.problem.allowance import NotChecked
from models.problem.problems import decode
from models.store.bounds import published_bounds
from models.store.tables import BoundsRow, EvidenceRow, InstanceRow, JobRow, PlanRow, ResultRow


@dataclass(slots=True)
class Support:
    """The best that has passed the check."""

    lower_bound: int = 0
    cost: int | None = None

    def add(self, lower_bound: int, cost: int | None) -> None:
        self.lower_bound = max(self.lower_bound, lower_bound)
        self.cost = cost if self.cost is None or (cost is not None and cost < self.cost) else self.cost


def witnesses(connection: sa.Connection, bounds_id: int, kind: str, cost: int) -> Iterator[Stored]:
    """Each `cut_list` and `witness` in the database for this `plan` or `bound`. Those with no witness come last."""
    copied = sa.select(EvidenceRow.cut_list, EvidenceRow.witness).filter_by(bounds_id=bounds_id, kind=kind, cost=cost)
    witness, value = (PlanRow.plan, ResultRow.cost) if kind == "plan" else (PlanRow.certificate, ResultRow.lower_bound)
    of_jobs = sa.select(InstanceRow.cut_list, witness.label("witness"), ResultRow.proof)
    of_jobs = of_jobs.join_from(InstanceRow, JobRow).join(ResultRow).join(PlanRow, PlanRow.job_id == JobRow.id)
    of_jobs = of_jobs.where(InstanceRow.bounds_id == bounds_id, value == cost).order_by(witness.is_(None))
    yield from connection.execute(copied.add_columns(sa.literal("search").label("proof"))).all()
    yield from connection.execute(of_jobs.limit(5)).all()


class Derivation:
    def __init__(self, connection: sa.Connection, experiment_id: int, seconds: float) -> None:
        self._connection, self._experiment_id, self._seconds = connection, experiment_id, seconds
        self.support: dict[int, Support] = {}
        """By the id of the bounds, from the experiment's own results and from what was copied with it."""
        self.borrowed = {"plan": 0, "bound": 0, "search": 0, "not checked": 0}
        """What other experiments have added."""

    def faults(self) -> Iterator[str]:
        mine = InstanceRow.experiment_id == self._experiment_id
        published = published_bounds(self._connection, mine)
        query = sa.select(BoundsRow, InstanceRow.name, InstanceRow.cut_list).join_from(InstanceRow, BoundsRow)
        seen = 0
        for row in self._connection.execute(query.where(mine).order_by(BoundsRow.id).execution_options(yield_per=200)):
            if seen != (seen := row.id):
                try:
                    for fault in self._faults_of(row, *published.get(row.id, (None, None))):
                        yield f"{row.name}: {fault}"
                except UNREADABLE as error:
                    yield f"{row.name}: what is stored cannot be read ({error})"

    def _faults_of(self, row: Stored, published_lower: int | None, published_upper: int | None) -> Iterator[str]:
        found = self.support.get(row.id) or Support()
        if row.upper_bound not in (None, found.cost) and self._is_shown(row, "plan", row.upper_bound):
            found.add(0, row.upper_bound)
        if row.lower_bound > found.lower_bound and self._is_shown(row, "bound", row.lower_bound):
            found.add(row.lower_bound, None)
        derived: dict[str, Any] = {
            "best plan": (row.upper_bound, found.cost),
            "lower bound": (row.lower_bound, found.lower_bound),
            "published lower bound": (row.published_lower, published_lower),
            "published upper bound": (row.published_upper, published_upper),
            "optimum": (row.optimum, _optimum(found, published_lower, published_upper)),
        }
        for what, (stored, shown) in derived.items():
            if stored != shown:
                stored, shown = (amount_of(decode(row.cut_list), each) for each in (stored, shown))
                yield f"its {what} is stored as {stored}, and what passes the check shows {shown}"

    def _is_shown(self, row: Stored, kind: str, cost: int) -> bool:
        for each in witnesses(self._connection, row.id, kind, cost):
            rests_on = "search" if kind == "bound" and not each.witness and each.proof == "search" else kind
            try:
                cut_list = decode(each.cut_list)
                if rests_on == kind and evidence_fault(
                    kind, cost, cut_list, row.fingerprint, each.witness, self._seconds
                ):
                    continue
            except NotChecked:
                rests_on = "not checked"
            except UNREADABLE:
                continue
            self.borrowed[rests_on] += rests_on != "bound" or bool(each.witness)
            return True
        return False


def _optimum(found: Support, published_lower: int | None, published_upper: int | None) -> int | None:
    """Where bounds meet. Published values count unless a result contradicts them."""
    if found.lower_bound == found.cost:
        return found.cost
    lower = max(found.lower_bound, published_lower or 0)
    upper = min((each for each in (found.cost, published_upper) if each is not None), default=None)
    return upper if lower == upper else None
