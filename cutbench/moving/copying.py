"""Copying an experiment. Every transaction leaves the target whole, and a repeat skips what is there."""

from collections.abc import Callable, Iterable, Iterator
from hashlib import blake2b
from typing import Any

import sqlalchemy as sa

from cutbench.moving.instances_in import receive_instances, receive_optima
from cutbench.moving.jobs_in import Page
from cutbench.moving.route import Route
from cutbench.moving.tally import Tally
from cutbench.moving.vetting import Scrutiny
from models.job import State
from models.store.bounds import ambiguity_notes, attach_published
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

_INSTANCES_A_BLOCK = 1000
_JOBS_A_BLOCK = 50_000
_JOBS_A_PAGE = 1000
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
        experiment = snapshot.execute(sa.select(ExperimentRow).filter_by(id=origin_id)).mappings().one()
        begun: dict[str, Any] = _without_id(experiment, target) | {"fully_submitted": False}
        with target.write() as connection:
            connection.execute(if_new(target.insert(ExperimentRow).values(begun)))
        route = Route(snapshot, origin_name, origin_id, target, target.experiment_id(begun["name"]), scrutiny, tally)
        with route.writing() as connection:
            _copy_variants(route, connection)
            _copy_environments(route, connection)
            _copy_sources(route, connection, begun["spec"])
        _copy_jobs(route, on_progress)
        with route.writing() as connection:
            same_file = sa.update(ExperimentRow).filter_by(id=route.experiment_id, spec=begun["spec"])
            if experiment["fully_submitted"]:
                connection.execute(same_file.values(fully_submitted=True))
            for note in ambiguity_notes(attach_published(connection, InstanceRow.experiment_id == route.experiment_id)):
                tally.say(note)


def _without_id(row: Any, target: Database) -> dict[str, Any]:
    return {key: target.storable(value) if type(value) is str else value for key, value in row.items() if key != "id"}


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


def _copy_sources(route: Route, connection: sa.Connection, spec: str) -> None:
    rows = [
        _without_id(row, route.target)
        for row in route.origin.execute(sa.select(SourceRow).filter_by(experiment_id=route.origin_id)).mappings()
    ]
    if connection.scalar(sa.select(ExperimentRow.spec).filter_by(id=route.experiment_id)) != spec:
        name = f"merged experiment file {blake2b(spec.encode(), digest_size=3).hexdigest()}"
        rows.append({"code_hash": "", "name": name, "text": spec})
        route.tally.say(
            f"The experiment's file differs in {route.origin_name}. Both are kept, and `cutbench show` gives them."
        )
    for row in rows:
        connection.execute(if_new(route.target.insert(SourceRow).values(row | {"experiment_id": route.experiment_id})))


def _copy_jobs(route: Route, on_progress: Callable[[], None]) -> None:
    origin, mine, last = route.origin, InstanceRow.experiment_id == route.origin_id, -1
    all_jobs = (JobRow.state.in_(list(State)), JobRow.experiment_id == route.origin_id)
    route.tally.total = origin.execute(sa.select(sa.func.count()).where(*all_jobs)).scalar_one()
    count = origin.execute(sa.select(sa.func.count()).where(mine)).scalar_one()
    most = max(1, min(_INSTANCES_A_BLOCK, _JOBS_A_BLOCK * count // (route.tally.total + 1)))
    sized = (
        sa.select(InstanceRow.id, sa.func.length(InstanceRow.cut_list)).where(mine).order_by(InstanceRow.id).limit(most)
    )
    size = sa.func.coalesce(sa.func.length(PlanRow.plan), 0) + sa.func.coalesce(sa.func.length(PlanRow.certificate), 0)
    jobs = sa.select(JobRow.id, size).outerjoin_from(JobRow, PlanRow).order_by(JobRow.instance_id, JobRow.id)
    while block := next(
        _pages(origin.execute(sized.where(InstanceRow.id > last)).all(), most, _BYTES_OF_INSTANCES), None
    ):
        arrivals, last = (
            receive_instances(route, origin.execute(sa.select(InstanceRow).where(InstanceRow.id.in_(block))).all()),
            block[-1],
        )
        for page in _pages(
            origin.execute(jobs.where(JobRow.instance_id.in_(arrivals))).all(), _JOBS_A_PAGE, _BYTES_OF_PLANS
        ):
            Page(route, arrivals, page).merge()
            on_progress()
        receive_optima(route, arrivals.values())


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
