"""Copying an experiment. Every transaction leaves the target whole, and a repeat skips what is there."""

from collections.abc import Callable, Iterable, Iterator
from hashlib import blake2b
from typing import Any

import sqlalchemy as sa

from cutbench.experiments.copying.instances_in import receive_instances, receive_optima, receive_reported
from cutbench.experiments.copying.jobs_in import Page
from cutbench.experiments.copying.route import Route
from cutbench.experiments.copying.tally import Tally
from cutbench.experiments.copying.vetting import Scrutiny
from models.errors import ExperimentGone, InputError
from models.job import Variant
from models.store.bounds import ambiguity_notes, attach_published
from models.store.changes import Activity, Change, jobs_of, require_experiment
from models.store.database import Database, if_new, inserted_id
from models.store.tables import (
    EnvironmentRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    PlanRow,
    ResultRow,
    SourceRow,
    VariantRow,
)
from models.text import some_of
from producer.variants import Variants, identity, limits_of

_INSTANCES_A_BLOCK = 1000
_JOBS_A_BLOCK = 50_000
_JOBS_A_PAGE = 1000
_OF_ONE_DATABASE = ("fully_submitted", "epoch", "activity", "job_count")
_BYTES_OF_INSTANCES, _BYTES_OF_PLANS = 2_000_000, 10_000_000


def copy_experiment(
    origin: Database,
    origin_name: str,
    name: str,
    target: Database,
    scrutiny: Scrutiny,
    tally: Tally,
    on_progress: Callable[[], None] = lambda: None,
) -> None:
    origin_id = origin.experiment_id(name)
    with origin.read() as snapshot:
        require_experiment(snapshot, origin_id)
        experiment = snapshot.execute(sa.select(ExperimentRow).filter_by(id=origin_id)).mappings().one()
        theirs = Variants(snapshot, origin_id, name)
        begun = {key: value for key, value in _without_id(experiment, target).items() if key not in _OF_ONE_DATABASE}
        with target.write() as connection:
            connection.execute(if_new(target.insert(ExperimentRow).values(**begun, fully_submitted=False)))
            named = sa.select(ExperimentRow).filter_by(name=begun["name"]).with_for_update(key_share=True)
            if not (own := connection.execute(named).one_or_none()):
                raise ExperimentGone
            if own.problem != begun["problem"]:
                raise InputError(f"the target's {name!r} is an experiment on {own.problem}; rename one of the two")
            ours = Variants(connection, own.id, name)
            # It descends from the target's, or it has already dropped what the target still runs.
            is_related = own.created_at == begun["created_at"] or ours.current & (theirs.stored.keys() - theirs.current)
            is_later = bool(is_related) and begun["changed_at"] >= own.changed_at
            alone = is_later and begun["changed_at"] > own.changed_at
            change = Change.begin(target, connection, own.id, Activity.ADDING, alone=alone)
            route = Route(snapshot, origin_name, origin_id, change, scrutiny, tally, is_later=is_later)
            if is_later:
                _follow(route, ours, theirs)
            _copy_variants(route, connection)
            _copy_environments(route, connection)
            _copy_sources(route, connection, begun["spec"], own.spec)
            if is_later:
                is_whole = own.fully_submitted and not alone
                state = {"spec": begun["spec"], "changed_at": begun["changed_at"], "fully_submitted": is_whole}
                connection.execute(sa.update(ExperimentRow).filter_by(id=own.id).values(state))
        _copy_jobs(route, on_progress)
        with route.writing() as connection:
            change.count_jobs(connection)
            same_file = sa.update(ExperimentRow).filter_by(id=route.experiment_id, spec=begun["spec"])
            if experiment["fully_submitted"]:
                connection.execute(same_file.values(fully_submitted=True))
            for note in ambiguity_notes(attach_published(connection, InstanceRow.experiment_id == route.experiment_id)):
                tally.say(note)


def _without_id(row: Any, target: Database) -> dict[str, Any]:
    return {key: target.storable(value) if type(value) is str else value for key, value in row.items() if key != "id"}


def _follow(route: Route, ours: Variants, theirs: Variants) -> None:
    """As if the origin's file had been submitted here. What came from elsewhere stays, unless it is in the way."""
    rows = [row for row in theirs.stored.values() if not row.dropped]
    wanted = {Variant(*identity(row), route.target.storable(row.label)): limits_of(row) for row in rows}
    taken = {*(each.label for each in wanted), *((each.method, each.params) for each in wanted)}
    others = {key: row for key, row in ours.stored.items() if key not in theirs.stored}
    spared = {key for key, row in others.items() if not {row.label, (row.method, row.params)} & taken}
    if replaced := [ours.stored[key].label for key in ours.current - theirs.current - spared]:
        route.tally.say(
            f"{route.origin_name} has a later state of the experiment, "
            f"so the earlier results of {some_of(sorted(replaced))} are superseded now."
        )
    ours.become(wanted, spared)


def _copy_variants(route: Route, connection: sa.Connection) -> None:
    ours = connection.execute(sa.select(VariantRow).filter_by(experiment_id=route.experiment_id)).all()
    by_content, labels = {(row.method, row.params, row.code_hash): row for row in ours}, {row.label for row in ours}
    current = {(row.method, row.params) for row in ours if not row.dropped}
    for row in route.origin.execute(
        sa.select(VariantRow).filter_by(experiment_id=route.origin_id).order_by(VariantRow.id)
    ):
        if found := by_content.get((row.method, row.params, row.code_hash)):
            route.variants[row.id] = found.id, found.label
            continue
        values: dict[str, Any] = _without_id(row._mapping, route.target) | {"experiment_id": route.experiment_id}
        if (row.method, row.params) in current:
            values |= {"superseded": True, "dropped": True}
        if row.label in labels:
            values["label"] += (
                f" (copied {blake2b(f'{row.params}{row.code_hash}'.encode(), digest_size=3).hexdigest()})"
            )
            route.tally.remark(
                "labels",
                f"Warning: {row.label} has other code or parameters in {route.origin_name}, "
                f"and arrives as {values['label']!r}",
            )
        route.variants[row.id] = inserted_id(connection, sa.insert(VariantRow).values(values)), values["label"]


def _copy_environments(route: Route, connection: sa.Connection) -> None:
    used = sa.select(ResultRow.environment_id).filter_by(experiment_id=route.origin_id)
    for row in route.origin.execute(sa.select(EnvironmentRow).where(EnvironmentRow.id.in_(used))).mappings():
        values = _without_id(row, route.target)
        connection.execute(if_new(route.target.insert(EnvironmentRow).values(values)))
        route.environments[row["id"]] = connection.scalars(sa.select(EnvironmentRow.id).filter_by(**values)).one()


def _copy_sources(route: Route, connection: sa.Connection, theirs: str, ours: str) -> None:
    rows = [
        _without_id(row, route.target)
        for row in route.origin.execute(sa.select(SourceRow).filter_by(experiment_id=route.origin_id)).mappings()
    ]
    if theirs != ours:
        spec, holds = (ours, "later") if route.is_later else (theirs, "target's")
        name = f"merged experiment file {blake2b(spec.encode(), digest_size=3).hexdigest()}"
        rows.append({"code_hash": "", "name": name, "text": spec})
        route.tally.say(
            f"The experiment's file differs in {route.origin_name}. The {holds} holds, and `cutbench show` has both."
        )
    for row in rows:
        connection.execute(if_new(route.target.insert(SourceRow).values(row | {"experiment_id": route.experiment_id})))


def _copy_jobs(route: Route, on_progress: Callable[[], None]) -> None:
    origin, mine, last = route.origin, InstanceRow.experiment_id == route.origin_id, -1
    route.tally.total = origin.execute(sa.select(sa.func.count()).where(jobs_of(route.origin_id))).scalar_one()
    count = origin.execute(sa.select(sa.func.count()).where(mine)).scalar_one()
    most = max(1, min(_INSTANCES_A_BLOCK, _JOBS_A_BLOCK * count // (route.tally.total + 1)))
    sized = (
        sa.select(InstanceRow.id, sa.func.length(InstanceRow.cut_list)).where(mine).order_by(InstanceRow.id).limit(most)
    )
    texts = (PlanRow.plan, PlanRow.certificate, PlanRow.unchecked_certificate)
    size = sum((sa.func.coalesce(sa.func.length(text), 0) for text in texts), sa.literal(0))
    jobs = sa.select(JobRow.id, size).outerjoin_from(JobRow, PlanRow).order_by(JobRow.instance_id, JobRow.id)
    while block := next(
        _pages(origin.execute(sized.where(InstanceRow.id > last)).all(), most, _BYTES_OF_INSTANCES), None
    ):
        arrivals = receive_instances(
            route, origin.execute(sa.select(InstanceRow).where(InstanceRow.id.in_(block))).all()
        )
        last = block[-1]
        for page in _pages(
            origin.execute(jobs.where(JobRow.instance_id.in_(arrivals))).all(), _JOBS_A_PAGE, _BYTES_OF_PLANS
        ):
            Page(route, arrivals, page).merge()
            on_progress()
        receive_optima(route, arrivals.values())
        receive_reported(route, arrivals)


def _pages(sized: Iterable[Any], most: int, most_bytes: int) -> Iterator[list[int]]:
    """Of `(id, size)` pairs."""
    page: list[int] = []
    total = 0
    for key, size in sized:
        page.append(key)
        if len(page) == most or (total := total + size) > most_bytes:
            yield page
            page, total = [], 0
    if page:
        yield page
