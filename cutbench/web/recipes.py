"""The commands and the SQL that give what a page shows, and the addresses of its files."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd
import sqlalchemy as sa
from flask import url_for
from sqlalchemy.dialects import postgresql, sqlite

from cutbench.analysis.grouping import columns_of, grouped
from cutbench.analysis.reading.listing import PAGE, ordering
from cutbench.analysis.reading.results import Results
from cutbench.analysis.reading.selection import Selection
from cutbench.web.question import Question
from models.store.database import Database
from models.store.views import FEATURES, results
from models.text import printable_lines

_TABLE_SUFFIXES = {"CSV": "csv", "xlsx": "xlsx", "LaTeX": "tex"}
PICTURE_SUFFIXES = {"PDF": "pdf", "SVG": "svg", "PNG": "png"}


def command(database: Database, *words: object) -> str:
    where = [] if database.path == Path("cutbench.db").absolute() else ["--db", str(database)]
    return printable_lines(shlex.join(["cutbench", str(words[0]), *where, *map(str, words[1:])]))


@dataclass(frozen=True)
class Recipes:
    database: Database
    experiment: str
    question: Question

    def _command(self, name: str, *flags: str) -> str:
        filters = [word for text in self.question.where for word in ("--where", text)]
        words = (
            [*filters, *flags, "--", self.experiment]
            if self.experiment.startswith("-")
            else [self.experiment, *filters, *flags]
        )
        return command(self.database, name, *words)

    def summary(self) -> str:
        return self._command("summary", *["--by", ",".join(self.question.by)] * bool(self.question.by))

    def table(self, measures: Sequence[str]) -> str:
        return self._command("table", "--measures", ",".join(measures))

    def export(self) -> str:
        return self._command("export", "-o", "results.csv")

    def figures(self) -> str:
        return self._command("report", "--figures", "figures")


@dataclass(frozen=True)
class Files:
    experiment_id: int
    question: Question

    def _links(self, route: str, suffixes: dict[str, str], **name: Any) -> dict[str, str]:
        addresses = {
            words: url_for(route, experiment_id=self.experiment_id, suffix=suffix, **name)
            for words, suffix in suffixes.items()
        }
        return {words: address + self.question.of_figures.query() for words, address in addresses.items()}

    def results(self) -> dict[str, str]:
        return self._links("results_file", _TABLE_SUFFIXES)

    def table(self, name: str) -> dict[str, str]:
        return self._links("table_file", _TABLE_SUFFIXES, name=name)

    def figure(self, name: str) -> dict[str, str]:
        return self._links("figure_file", PICTURE_SUFFIXES, name=name)


def list_sql(selection: Selection, columns: Sequence[str], question: Question) -> str:
    shown = [selection.column(name, on_views=True).label(name) for name in columns]
    query = selection.on_views(
        *shown, needs_features=bool(FEATURES.keys() & {*columns, question.sort.removeprefix("-")})
    )
    query = query.order_by(*ordering(selection, question.sort, on_views=True)).limit(PAGE)
    return _as_text(query.offset((question.page - 1) * PAGE or None), selection.dialect)


def summary_sql(selection: Selection, loaded: Results, by: Sequence[str]) -> str:
    """Its jobs, mean GAP and mean time. The inner query averages each instance's repetitions."""
    frame, keys = grouped(loaded, by).frame, {}
    for name in columns_of(by):
        values = selection.column(name, on_views=True)
        is_ranged = frame[name].dtype != loaded.frame[name].dtype
        keys[name] = _in_ranges(values, loaded.frame[name], frame[name]) if is_ranged else values
    keys |= {"superseded": results.c.superseded} if loaded.frame["superseded"].any() else {}
    means = [
        sa.func.count().label("n"),
        sa.func.avg(results.c.gap_pct).label("gap"),
        sa.func.avg(results.c.total_s).label("seconds"),
    ]
    inner = selection.on_views(
        *map(sa.label, keys, keys.values()), *means, needs_features=bool(FEATURES.keys() & keys.keys())
    )
    positions: list[Any] = [sa.literal_column(str(at + 1)) for at in range(len(keys))]
    own = inner.group_by(*positions, results.c.instance_id).subquery("by_instance").c
    figures = [
        sa.func.sum(own.n).label("jobs"),
        sa.func.avg(own.gap).label("gap_mean_pct"),
        sa.func.avg(own.seconds).label("mean_s"),
    ]
    return _as_text(sa.select(*(own[name] for name in keys), *figures).group_by(*positions), selection.dialect)


def _in_ranges(column: Any, values: pd.Series, ranges: pd.Series) -> Any:
    """Each ends halfway to the next, so that no rounding moves a value across."""
    ends = values.groupby(ranges, observed=True).agg(["min", "max"])
    if ends.empty:
        return sa.null()
    tops = [float(top + low) / 2 for (_, top), (low, _) in pairwise(ends.to_numpy())]
    return sa.case(
        *((column < top, name) for top, name in zip(tops, ends.index, strict=False)),
        (column.is_not(None), ends.index[-1]),
    )


def _as_text(query: Any, dialect: str) -> str:
    words = (sqlite if dialect == "sqlite" else postgresql).dialect(paramstyle="named")
    words._backslash_escapes = False  # as every supported server has it
    return printable_lines(
        str(query.compile(dialect=words, compile_kwargs={"literal_binds": True})).replace(" \n", "\n")
    )
