"""An experiment's failures, with like ones together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa

from cutbench.analysis.reading.filters import Filter
from cutbench.analysis.reading.selection import Selection
from models.problem.outcome import FAILURES
from models.store.database import Database
from models.store.tables import JobRow, ResultRow

_MOST_GROUPS, _LONGEST_PATTERN = 20, 160
_NUMBERS = re.compile(r"0x[0-9a-f]+|\d+(?:[.,]\d+)*|(?<=/tmp/)\S+")


@dataclass
class FailureGroup:
    method: str
    status: str
    jobs: int = 0
    latest_job: int = 0
    message: str = ""
    """That of the latest."""
    where: list[str] = field(default_factory=list)
    """The filters that its jobs pass."""


def grouped_failures(database: Database, experiment_id: int, where: Sequence[str] = ()) -> list[FailureGroup]:
    """Alike are those of one method and status whose messages differ only in numbers. The commonest come first."""
    key = (JobRow.variant_id, ResultRow.status, ResultRow.message)
    found: dict[tuple[int, str], dict[str, FailureGroup]] = {}
    with database.read() as connection:
        selection = Selection(connection, experiment_id, where)
        query = selection.on_tables(*key, sa.func.count(), sa.func.max(JobRow.id), only_failures=True).group_by(*key)
        for variant_id, status, message, count, latest in connection.execute(query.execution_options(yield_per=1000)):
            pattern = _NUMBERS.sub("*", message or "")[:_LONGEST_PATTERN].strip().lower()
            first = FailureGroup(selection.names[variant_id][1], status)
            group = found.setdefault((variant_id, status), {}).setdefault(pattern, first)
            group.jobs += count
            if latest > group.latest_job:
                group.latest_job, group.message = latest, message or ""
    ranked = [(key, pattern, group) for key, alike in found.items() for pattern, group in alike.items()]
    ranked.sort(key=lambda entry: (-entry[2].jobs, -entry[2].latest_job))
    rest = [group for *_, group in ranked[_MOST_GROUPS + 1 :] and ranked[_MOST_GROUPS:]]
    shown = ranked[: len(ranked) - len(rest)]
    for (variant_id, status), pattern, group in shown:
        group.where = [f"variant_id={variant_id}", f"status={status}", *_telling(pattern, found[variant_id, status])]
    if rest:
        words = f"{len(rest):,} other kinds; this opens every failure"
        rest = [
            FailureGroup(
                "others",
                "",
                sum(each.jobs for each in rest),
                rest[0].latest_job,
                words,
                [f"status={','.join(FAILURES)}"],
            )
        ]
    return [*(group for *_, group in shown), *rest]


def _telling(pattern: str, alike: dict[str, FailureGroup]) -> list[str]:
    """What sets its messages apart from the other groups'. A general pattern also finds more special ones."""
    own, others = Filter("message", "~", pattern), {key: group for key, group in alike.items() if key != pattern}
    also_found = [f"message!~{key}" for key, group in others.items() if key and own.finds(group.message)]
    return [*[str(own)] * bool(others and pattern), *also_found[:_MOST_GROUPS]]
