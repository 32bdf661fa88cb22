"""Putting the report together."""

import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from cutbench.analysis.comparing.multiple import MultipleComparison, Standings
from cutbench.analysis.comparing.multiple_text import multiple_tables, multiple_verdict
from cutbench.analysis.labels import short_names
from cutbench.analysis.paper_table import BEST_RULE, paper_table
from cutbench.analysis.reading.detail import read_sources
from cutbench.analysis.sample import Cell, Pairing
from cutbench.analysis.summary_tables import reading_tables, records
from cutbench.experiments.progress import describe_jobs
from cutbench.output.files import PICTURE_FORMATS, opened
from cutbench.output.table import Figure, Table, fixed, seconds
from cutbench.reporting import html, paper
from cutbench.reporting.drawing import Chart
from cutbench.reporting.figures import charts_of
from cutbench.reporting.html import Link, templates
from cutbench.reporting.rank_diagram import CAPTION, RANK_DIAGRAMS, rank_diagram
from cutbench.reporting.study import Study, describe_limits
from cutbench.reporting.verdict import verdict
from models.errors import InputError
from models.problem.outcome import FAILURES
from models.store.database import Database
from models.store.tables import InstanceRow
from models.text import printable_lines, shorten
from models.version import VERSION

_MOST_INSTANCE_CELLS = 20_000
_MOST_FAILURES = 200
_MOST_SUMMARY_ROWS = 500
_MOST_SPEC = 100_000


def write_report(
    database: Database,
    experiment_id: int,
    path: Path,
    figures: Path | None,
    where: Sequence[str] = (),
    dashboard: str = "http://127.0.0.1:8050",
    **choices: Any,
) -> list[str]:
    """Returns the verdict and the notes."""
    if not re.fullmatch(r"https?://\S+", dashboard):
        raise InputError(f"--dashboard {dashboard} is no address; write it like http://127.0.0.1:8050")
    study = Study(database, experiment_id, where, **choices)
    if figures:
        try:
            figures.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot create {figures} ({error.strerror}); name another folder") from None

    formats = PICTURE_FORMATS[: None if figures else 1]

    def saved(key: str, title: str, images: list[bytes]) -> str:
        for suffix, image in zip(formats, images, strict=False) if figures else ():
            Path(figures or "", f"{key}.{suffix}").write_bytes(image)
        return html.picture(images[0], title)

    def picture(chart: Chart) -> str:
        return saved(chart.key, chart.title, chart.render(study, formats))

    sentences, empty = verdict(study), study.frame.empty
    values = {
        "title": study.results.experiment,
        "study": study,
        "verdict": sentences,
        "where": where,
        "dashboard": (dashboard := dashboard.rstrip("/")),
        "at_s": choices.get("at_s"),
        "paired": study.pairing is Pairing.COMMON,
        "picture": picture,
        "spec": shorten(database.experiment_spec(experiment_id), _MOST_SPEC),
        "sources": [
            (title, shorten(printable_lines(text), _MOST_SPEC)) for title, text in read_sources(database, experiment_id)
        ],
        "made": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC by cutbench {VERSION}",
        "empty": empty,
    }
    if not empty:
        values |= {
            "charts": charts_of(study),
            "by_set": _by_set(study),
            "multiple": study.multiple
            and _multiple(
                study.multiple, lambda key, title, standings: saved(key, title, rank_diagram([standings], formats))
            ),
            "summary": reading_tables(study.overall),
            "by_size": reading_tables(study.by_size) if len(study.by_size.table) <= _MOST_SUMMARY_ROWS else (),
            "sections": list(paper.sections(study)),
            "instances": _instances(database, study, dashboard),
            "instance_count": study.frame["instance_id"].nunique(),
            "failures": _failures(database, study, dashboard),
            "failure_count": int(study.frame["status"].isin(FAILURES).sum()),
            "environments": _environments(study),
            "variants": _variants(study),
        }
    with opened(path) as out:
        out.writelines(templates.get_template("report.html").generate(values))
    return [*sentences, *study.notes]


def _by_set(study: Study) -> tuple[list[Table], list[str]]:
    frame = study.frame[study.frame["variant"].isin(study.plotted)]
    if len(study.sets) > _MOST_SUMMARY_ROWS:
        return [], ["There are too many sets to list here; `cutbench table` gives them."]
    measures = ["bound-gap" if study.to_bound else "gap", "proved", "time"]
    table, notes = paper_table(replace(study.results, frame=frame), "set", measures, study.pairing)
    return [table], [BEST_RULE, *(note for note in notes if note not in study.notes)]


def _multiple(multiple: MultipleComparison, draw: Callable[[str, str, Standings], str]) -> dict[str, Any]:
    diagrams = [
        (key, title := f"Critical differences in {each.measure}", draw(key, title, each))
        for key, each in zip(RANK_DIAGRAMS, multiple.standings, strict=False)
    ]
    return {
        "verdict": multiple_verdict(multiple),
        "notes": multiple.notes,
        "tables": multiple_tables(multiple),
        "diagrams": diagrams,
        "caption": CAPTION,
    }


def _instances(database: Database, study: Study, dashboard: str) -> Table:
    """Where there are too many to list, those on which some method did worst."""
    frame = study.frame[study.frame["variant"].isin(study.plotted)]
    worst = frame["bound_gap_pct"].fillna(float("inf")).groupby(frame["instance_id"]).max()
    worst = worst.nlargest(_MOST_INSTANCE_CELLS // (4 + 3 * len(study.plotted)))
    frame = frame[frame["instance_id"].isin(worst.index)]
    cells = frame.groupby(["instance_id", "variant"], observed=True).agg(
        cost=("cost", "mean"),
        gap=(study.gap_column, "mean"),
        plans=("cost", "count"),
        jobs=("cost", "size"),
        status=("status", "first"),
        seconds=("total_s", "mean"),
    )
    by_cell = dict(zip(cells.index, records(cells), strict=True))
    optimum = frame.groupby("instance_id")["cost_optimum"].first()
    query = sa.select(InstanceRow.id, InstanceRow.name, InstanceRow.instance_set, InstanceRow.item_types)
    with database.read() as connection:
        named = {row.id: row[1:] for row in connection.execute(query.where(InstanceRow.id.in_(worst.index.tolist())))}
    rows = []
    for instance_id in worst.index:
        found = [by_cell.get((instance_id, variant)) for variant in study.plotted]
        rows.append(
            [
                Link(named[instance_id][0], f"{dashboard}/instances/{instance_id}"),
                *named[instance_id][1:],
                Figure("–" if math.isnan(optimum[instance_id]) else f"{optimum[instance_id]:.12g}"),
                *(_cell(cell, "gap", fixed) for cell in found),
                *(_cell(cell, "cost", lambda cost: Figure(f"{cost:.12g}")) for cell in found),
                *(seconds(cell and cell["seconds"]) for cell in found),
            ]
        )
    short = short_names(study.plotted, 30)
    groups = [
        "",
        "",
        "",
        "",
        *(unit for unit in (f"{study.gap_name} %", study.measure, "seconds") for _ in study.plotted),
    ]
    columns = ["instance", "set", "types", "optimum", *[short[variant] for variant in study.plotted] * 3]
    return Table(columns, rows, keys=1, groups=groups)


def _cell(cell: dict[str, Any] | None, key: str, style: Callable[[Any], Figure]) -> Figure:
    if not cell or not cell["plans"]:
        return Figure(cell["status"] if cell else "–")
    return Cell(cell[key], cell["jobs"], cell["jobs"] - cell["plans"]).shown(style)


def _failures(database: Database, study: Study, dashboard: str) -> Table:
    failed = study.frame["job_id"][study.frame["status"].isin(FAILURES)].nlargest(_MOST_FAILURES)
    rows = describe_jobs(database, failed.tolist(), ("instance_id", "status", "message"))
    for row in rows:
        row["instance"] = Link(row["instance"], f"{dashboard}/instances/{row.pop('instance_id')}")
    return Table.from_dicts(rows)


def _environments(study: Study) -> Table:
    jobs = study.frame["environment_id"].value_counts()
    rows = [
        [row["host"], row["cpu"], row["solver"], ", ".join(map(" ".join, json.loads(row["versions"]).items())), count]
        for row, count in zip(records(study.results.environments.loc[jobs.index]), jobs.tolist(), strict=True)
    ]
    return Table(["host", "cpu", "solver", "versions", "jobs"], rows[:_MOST_SUMMARY_ROWS])


def _variants(study: Study) -> Table:
    ran_under = study.frame.groupby("variant", observed=True)[
        "own_time_limit" if "own_time_limit" in study.frame else "time_limit"
    ]
    limits = {name: describe_limits(own) for name, own in ran_under}
    rows = [
        [row["variant"], limits.get(row["variant"]), row["params"], row["code_hash"]]
        for row in records(study.results.variants)[:_MOST_SUMMARY_ROWS]
        if row["variant"] not in study.reported
    ]
    return Table(["method", "ran under a limit of", "parameters", "plug-in code"], rows)
