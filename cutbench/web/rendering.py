"""What the dashboard's pages share."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from flask import request, url_for

from cutbench.output.table import Figure, Table, fixed, seconds
from cutbench.reporting.html import Link, html_table, templates
from models.text import without_passwords

RESULT_HEADINGS = {
    "instance": "instance",
    "variant": "method",
    "gap_pct": "GAP %",
    "status": "status",
    "cost": "cost",
    "cost_optimum": "optimum",
    "bound_gap_pct": "to bound %",
    "total_s": "seconds",
    "repetition": "repetition",
    "host": "host",
    "job_id": "job",
}
FOR_LINKS = ("instance_id", "variant_id", "superseded")


def render(name: str, **values: Any) -> str:
    return templates.get_template(f"dashboard/{name}.html").render(
        {"trail": (), "table": partial(html_table, whole=True)} | values, url_for=url_for, request=request
    )


def sentence(error: object) -> str:
    words = without_passwords(str(error))
    return words[:1].upper() + words[1:] + "." * (not words.endswith(("?", ".")))


def results_table(rows: Sequence[dict[str, Any]], columns: Sequence[str], names: dict[int, str]) -> Table:
    """`names` are those of the variants."""

    def cell(row: dict[str, Any], column: str) -> Any:
        value = row.get(column)
        if column == "instance":
            return Link(value, url_for("instance", instance_id=row["instance_id"]))
        if column == "variant" and row.get("job_id"):
            value = names.get(row["variant_id"], value) + " (superseded)" * row["superseded"]
        if column in ("variant", "job_id") and row.get("job_id"):
            return Link(value, url_for("result", job_id=row["job_id"]))
        if column.endswith("gap_pct"):
            return fixed(value)
        if column.startswith("cost"):
            return Figure("–" if value is None else f"{value:.12g}")
        return seconds(value) if column == "total_s" else value

    return Table(
        [RESULT_HEADINGS.get(name, name) for name in columns], [[cell(row, name) for name in columns] for row in rows]
    )
