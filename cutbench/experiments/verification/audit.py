"""Checking a whole experiment."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import Any

import sqlalchemy as sa

from cutbench.experiments.verification.optima import Derivation, Support
from cutbench.experiments.verification.results import (
    UNREADABLE,
    Stored,
    amount_of,
    bound_fault,
    evidence_fault,
    result_faults,
)
from cutbench.experiments.verification.rows import row_faults
from cutbench.experiments.verification.settling import Verdict
from models.problem.allowance import NotChecked
from models.problem.problems import decode
from models.store.changes import require_experiment
from models.store.database import Database
from models.store.tables import (
    BoundsRow,
    EvidenceRow,
    InstanceRow,
    JobRow,
    PlanRow,
    ResultRow,
    TracePointRow,
    VariantRow,
)

_OF_THE_INSTANCE = ("name", "cut_list", "cost_numerator", "cost_denominator", "item_types", "pieces", "bounds_id")
_A_NAME = sa.select(sa.func.min(InstanceRow.name)).where(InstanceRow.bounds_id == BoundsRow.id).scalar_subquery()
_EVIDENCE: Any = sa.select(EvidenceRow, BoundsRow.fingerprint, _A_NAME.label("name")).join_from(EvidenceRow, BoundsRow)
_EVIDENCE = _EVIDENCE.execution_options(yield_per=20)


@dataclass
class Audit:
    total: int = 0
    results: int = 0
    plans: int = 0
    certificates: int = 0
    """Those whose check ran to its end."""
    by_search: int = 0
    faults: int = 0
    unfinished: int = 0
    verdicts: list[Verdict] = field(default_factory=list)
    """On the certificates that their jobs had no time to check."""


def verify_experiment(
    database: Database,
    experiment_id: int,
    report: Callable[[str], None],
    seconds_a_proof: float = math.inf,
    on_progress: Callable[[Audit], None] = lambda _: None,
) -> Audit:
    """It only reads. `report` hears of each fault, and of each proof that was not checked."""

    def check(which: str, faults: Iterator[str], has_certificate: bool = False) -> bool:
        """Whether it found no fault."""
        found: list[str] = []
        try:
            found.extend(faults)
            audit.certificates += has_certificate
        except NotChecked as cause:
            audit.unfinished += 1
            report(f"{which}its certificate is NOT checked, since {cause}")
        except UNREADABLE as error:
            found.append(f"what is stored cannot be read ({error})")
        for fault in found:
            report(which + fault)
        audit.faults += len(found)
        return not found

    def claim_faults(row: Stored) -> Iterator[str]:
        cut_list = decode(row.cut_list)
        fault = bound_fault(
            cut_list, cut_list.to_instance(), row.claimed_bound, row.unchecked_certificate, seconds_a_proof
        )
        audit.verdicts.append(Verdict(row.job_id, row.finished_at, fault))
        yield from filter(None, [fault])

    with database.read() as connection:
        require_experiment(connection, experiment_id)
        audit = Audit(
            connection.scalars(sa.select(sa.func.count()).where(ResultRow.experiment_id == experiment_id)).one()
        )
        check("", row_faults(connection, experiment_id))
        own_bounds = sa.select(InstanceRow.bounds_id).filter_by(experiment_id=experiment_id)
        derivation = Derivation(connection, experiment_id, seconds_a_proof)
        for row, trace in _results_with_traces(connection, experiment_id):
            which = f"job {row.job_id} ({row.name}, {row.label}): "
            if check(which, result_faults(row, trace, seconds_a_proof), row.certificate is not None):
                derivation.support.setdefault(row.bounds_id, Support()).add(row.lower_bound, row.cost)
            check(which, _contradictions(row))
            if row.unchecked_certificate:
                check(which, claim_faults(row), has_certificate=True)
            audit.results, audit.plans = audit.results + 1, audit.plans + (row.plan is not None)
            audit.by_search += row.proof == "search" and row.certificate is None
            on_progress(audit)
        for row in connection.execute(_EVIDENCE.where(EvidenceRow.bounds_id.in_(own_bounds))):
            faults = _evidence_faults(row, seconds_a_proof)
            if check(f"the copied {row.kind} of {row.name}: ", faults, row.kind == "bound" and bool(row.witness)):
                found = (0, row.cost) if row.kind == "plan" else (row.cost, None)
                derivation.support.setdefault(row.bounds_id, Support()).add(*found)
            audit.plans, audit.by_search = audit.plans + (row.kind == "plan"), audit.by_search + (not row.witness)
        check("", derivation.faults())
    borrowed = derivation.borrowed
    audit.plans, audit.certificates = audit.plans + borrowed["plan"], audit.certificates + borrowed["bound"]
    audit.by_search, audit.unfinished = audit.by_search + borrowed["search"], audit.unfinished + borrowed["not checked"]
    return audit


def _results_with_traces(connection: sa.Connection, experiment_id: int) -> Iterator[tuple[Stored, list[Stored]]]:
    columns: list[Any] = [ResultRow, *(getattr(InstanceRow, name) for name in _OF_THE_INSTANCE)]
    columns += [VariantRow.label, VariantRow.method, VariantRow.code_hash, VariantRow.params]
    columns += [PlanRow.plan, PlanRow.certificate, PlanRow.unchecked_certificate, BoundsRow.fingerprint]
    columns += [BoundsRow.contradiction, BoundsRow.published_lower, BoundsRow.published_upper]
    mine = ResultRow.experiment_id == experiment_id
    results = sa.select(*columns).join_from(ResultRow, JobRow).join(InstanceRow).join(VariantRow).join(BoundsRow)
    results = results.outerjoin(PlanRow, PlanRow.job_id == ResultRow.job_id).where(mine).order_by(ResultRow.job_id)
    points = sa.select(TracePointRow).join(ResultRow, ResultRow.job_id == TracePointRow.job_id).where(mine)
    points = points.order_by(TracePointRow.job_id, TracePointRow.number).execution_options(yield_per=2000)
    with connection.execute(points) as stream:
        traces = groupby(stream, attrgetter("job_id"))
        job_id, trace = next(traces, (math.inf, ()))
        for row in connection.execute(results.execution_options(yield_per=20)):
            while job_id < row.job_id:
                job_id, trace = next(traces, (math.inf, ()))
            yield row, list(trace) if job_id == row.job_id else []


def _evidence_faults(row: Stored, seconds: float) -> Iterator[str]:
    if row.witness or row.kind == "plan":
        cut_list = decode(row.cut_list)
        yield from filter(None, [evidence_fault(row.kind, row.cost, cut_list, row.fingerprint, row.witness, seconds)])


def _contradictions(row: Stored) -> Iterator[str]:
    if row.contradiction:
        cut_list = decode(row.cut_list)
        cost, bound, lower, upper = (
            amount_of(cut_list, each) for each in (row.cost, row.lower_bound, row.published_lower, row.published_upper)
        )
        other = (
            f"published bounds {lower} to {upper}" if row.published_lower or row.published_upper else "another result"
        )
        found = f"{'bars' if cut_list.counts_bars else 'cost'} {cost}, lower bound {bound}"
        yield f"CONTRADICTION on this instance: {found}, against {other}"
