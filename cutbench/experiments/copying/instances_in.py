"""Finding or making the target's instances, and bringing along what is known of their optima."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from cutbench.experiments.copying.route import Route
from cutbench.experiments.copying.vetting import Arrival
from cutbench.experiments.verification.optima import witnesses
from cutbench.experiments.verification.results import UNREADABLE, Stored, evidence_fault
from models.problem.allowance import NotChecked
from models.problem.problems import decode
from models.store.bounds import tighten
from models.store.database import if_new
from models.store.tables import BoundsRow, EvidenceRow, InstanceRow, PublishedRow, ReportedRow
from producer.readers.instances import NamedInstance
from producer.submit import describe_instance


def receive_instances(route: Route, rows: Sequence[Stored]) -> dict[int, Arrival]:
    """By their ids in the origin. An instance is its content, so that is worked out afresh."""
    arrivals, fresh = {}, {}
    for row in rows:
        try:
            cut_list = decode(row.cut_list)
            instance = cut_list.to_instance()
            name, of_set = map(route.target.storable, (row.name, row.instance_set))
            named = NamedInstance(name, of_set, cut_list, row.from_file, row.altered)
            fingerprint, fresh[row.id] = describe_instance(named, instance, route.experiment_id)
            arrivals[row.id] = Arrival(named.name, cut_list, instance, fingerprint, route.scrutiny)
        except UNREADABLE as error:
            route.tally.remark("refused", f"{row.name} cannot be read, and is left out with its jobs ({error})")
    if not arrivals:
        return arrivals
    fingerprints = sorted({arrival.fingerprint for arrival in arrivals.values()})
    with route.writing() as connection:
        route.target.insert_many(
            connection, BoundsRow, [{"fingerprint": key, "lower_bound": 0} for key in fingerprints], if_new
        )
        query = sa.select(BoundsRow.fingerprint, BoundsRow.id, BoundsRow.lower_bound).where(
            BoundsRow.fingerprint.in_(fingerprints)
        )
        bounds = {key: rest for key, *rest in connection.execute(query)}
        for arrival in arrivals.values():
            arrival.bounds_id, arrival.proved = bounds[arrival.fingerprint]
        if unmatched := _match(route, connection, arrivals, fresh):
            new = [fresh[key] | {"bounds_id": arrivals[key].bounds_id} for key in unmatched]
            route.target.insert_many(connection, InstanceRow, new, if_new)
            _match(route, connection, unmatched, fresh)
    return arrivals


def _match(
    route: Route, connection: sa.Connection, arrivals: dict[int, Arrival], fresh: dict[int, dict[str, Any]]
) -> dict[int, Arrival]:
    """Returns those that the target lacks."""
    query = sa.select(
        InstanceRow.experiment_id, InstanceRow.bounds_id, InstanceRow.name, InstanceRow.id, InstanceRow.cut_list
    )
    known: dict[int, dict[str, Stored]] = defaultdict(dict)
    for row in connection.execute(
        query.where(InstanceRow.bounds_id.in_({each.bounds_id for each in arrivals.values()}))
    ):
        if row.experiment_id == route.experiment_id:
            known[row.bounds_id][row.name] = row
    unmatched = {}
    for key, arrival in arrivals.items():
        alike = known[arrival.bounds_id]
        if found := alike.get(arrival.name) or (alike and _under_another_name(route, arrival, alike)):
            arrival.id = found.id
            if found.cut_list != fresh[key]["cut_list"]:
                arrival.in_other_unit = decode(found.cut_list)
        else:
            unmatched[key] = arrival
    return unmatched


def _under_another_name(route: Route, arrival: Arrival, alike: dict[str, Stored]) -> Stored | None:
    """The names that only the origin has for this content pair up with those that only the target has."""
    query = sa.select(InstanceRow.name).join(BoundsRow).where(BoundsRow.fingerprint == arrival.fingerprint)
    names = set(route.origin.scalars(query.where(InstanceRow.experiment_id == route.origin_id)))
    pairs = dict(zip(sorted(names - alike.keys()), sorted(alike.keys() - names), strict=False))
    if other := pairs.get(arrival.name):
        route.tally.remark("renamed", f"{arrival.name} is the same instance as {other}, and takes that name")
    return alike[other] if other else None


def receive_optima(route: Route, arrivals: Iterable[Arrival]) -> None:
    """Where the origin knows more than the copied results show, as from an experiment that stays behind."""
    by_content = {arrival.fingerprint: arrival for arrival in arrivals}
    query = sa.select(BoundsRow).where(BoundsRow.fingerprint.in_(by_content))
    with route.target.read() as connection:
        ours = {row.fingerprint: row for row in connection.execute(query)}
    theirs = route.origin.execute(query).all()
    for row in theirs:
        arrival, known = by_content[row.fingerprint], ours[row.fingerprint]
        if row.upper_bound is not None and (known.upper_bound is None or row.upper_bound < known.upper_bound):
            _borrow(route, arrival, row.id, "plan", row.upper_bound)
        if row.lower_bound > known.lower_bound:
            _borrow(route, arrival, row.id, "bound", row.lower_bound)
    bounds_ids = {row.id: by_content[row.fingerprint].bounds_id for row in theirs}
    values = route.origin.execute(sa.select(PublishedRow).where(PublishedRow.bounds_id.in_(bounds_ids))).mappings()
    receive_published(route, [dict(value) | {"bounds_id": bounds_ids[value["bounds_id"]]} for value in values])


def _borrow(route: Route, arrival: Arrival, origin_bounds_id: int, kind: str, cost: int) -> None:
    found = next(witnesses(route.origin, origin_bounds_id, kind, cost), None)
    try:
        if not found:
            fault: object = "nothing there shows it"
        elif found.witness or kind == "plan":
            fault = evidence_fault(
                kind,
                cost,
                decode(found.cut_list),
                arrival.fingerprint,
                found.witness,
                route.scrutiny.seconds,
            )
        else:
            fault = (doubt := arrival.doubt_of_bound(cost, None, by_search=True)) and doubt.cause
    except (NotChecked, *UNREADABLE) as error:
        fault = error
    if fault or not found:
        route.tally.remark(
            "left", f"The best {kind} of {arrival.name} in {route.origin_name} is not taken over: {fault}"
        )
        return
    values = {"cost": cost, "cut_list": route.target.storable(found.cut_list), "witness": found.witness}
    insert = route.target.insert(EvidenceRow).values(values | {"bounds_id": arrival.bounds_id, "kind": kind})
    with route.writing() as connection:
        is_better = EvidenceRow.cost > cost if kind == "plan" else EvidenceRow.cost < cost
        key = ["bounds_id", "kind"]
        connection.execute(insert.on_conflict_do_update(index_elements=key, set_=values, where=is_better))
        tighten(
            route.target,
            connection,
            [(arrival.bounds_id, 0, cost) if kind == "plan" else (arrival.bounds_id, cost, None)],
        )
    route.tally.counts["evidence"] += 1


def receive_published(route: Route, values: list[dict[str, Any]]) -> None:
    """The target's own value stays."""
    if not values:
        return
    figures = ("lower_bound", "upper_bound", "denominator")
    with route.writing() as connection:
        named_alike = sa.select(PublishedRow).where(PublishedRow.name.in_({value["name"] for value in values}))
        known = {(row["name"], row["instance_set"]): row for row in connection.execute(named_alike).mappings()}
        for value in values:
            if not (own := known.get((value["name"], value["instance_set"]))):
                route.tally.counts["published"] += 1
            elif any(own[key] != value[key] for key in figures):
                route.tally.remark(
                    "values", f"Warning: the published value of {value['name']} differs, and stays as it is"
                )
        route.target.insert_many(connection, PublishedRow, values, if_new)


def receive_reported(route: Route, arrivals: dict[int, Arrival]) -> None:
    """The target's own value stays, unless the target follows the origin."""
    theirs = route.origin.execute(sa.select(ReportedRow).where(ReportedRow.instance_id.in_(arrivals))).mappings()
    text, insert = route.target.storable, route.target.insert(ReportedRow)
    rows = [
        {
            **row,
            "instance_id": arrivals[row["instance_id"]].id,
            "method": text(row["method"]),
            "source": text(row["source"]),
        }
        for row in theirs
    ]
    values = {name: insert.excluded[name] for name in ("cost", "seconds", "source")}
    if rows:
        with route.writing() as connection:
            replacing = insert.on_conflict_do_update(index_elements=["instance_id", "method"], set_=values)
            connection.execute(replacing if route.is_later else if_new(insert), rows)
        route.tally.counts["reported"] += len(rows)
