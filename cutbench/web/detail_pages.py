"""The pages of one instance, one job, and one job's ranking."""

import threading
from typing import Any

import numpy as np
import sqlalchemy as sa
from flask import Response, abort, url_for
from matplotlib.axes import Axes

from cutbench.analysis.labels import short_names
from cutbench.analysis.reading.detail import Detail, read_detail
from cutbench.analysis.reading.instance import StoredInstance, read_instance
from cutbench.analysis.reading.variants import read_variants
from cutbench.experiments.progress import describe_jobs
from cutbench.experiments.reported import reported_label
from cutbench.output.palette import PALETTE
from cutbench.output.table import Table, significant
from cutbench.reporting.drawing import LEGEND_WIDTH, draw_line, drawn, log_scale
from cutbench.reporting.study import style_at
from cutbench.solving.drawing import items_of
from cutbench.solving.explanation import explain_job
from cutbench.solving.stored_job import read_job
from cutbench.web.downloads import picture_file, require_picture
from cutbench.web.question import Question
from cutbench.web.recipes import PICTURE_SUFFIXES, Files, command
from cutbench.web.rendering import FOR_LINKS, RESULT_HEADINGS, render, results_table
from models.errors import InputError
from models.problem.costs import in_money
from models.store.database import Database
from models.store.tables import AttemptRow, InstanceRow, JobRow, VariantRow
from models.store.views import gap_pct
from worker.solve.api.registry import Registry

_MOST_RESULTS, _MOST_PLANS, _MOST_ITEMS = 500, 24, 2000
_EXPLAINING_S = 10
_SHORTEST_S = 1e-6
_COLUMNS = [name for name in RESULT_HEADINGS if name not in ("instance", "cost_optimum")]


class DetailPages:
    def __init__(self, database: Database, registry: Registry | None) -> None:
        self._database, self._registry, self._explaining = database, registry, threading.Lock()

    def _instance(self, instance_id: int) -> StoredInstance:
        return read_instance(self._database, instance_id) or abort(
            404, f"There is no instance {instance_id}. It may have been deleted."
        )

    def _details(self, job_ids: list[int]) -> list[Detail]:
        """Without any that a retry has just taken away."""
        found = []
        for job_id in job_ids:
            try:
                found.append(read_detail(self._database, job_id))
            except InputError:
                continue
        return found

    def _names(self, experiment_id: int) -> dict[int, str]:
        with self._database.read() as connection:
            return {key: own[1] for key, own in read_variants(connection, experiment_id, for_reading=True)[1].items()}

    def instance(self, instance_id: int) -> str:
        stored = self._instance(instance_id)
        names, (stock, items) = self._names(stored.experiment_id), items_of(stored.cut_list)
        columns = [name for name in (*RESULT_HEADINGS, *FOR_LINKS) if name not in ("job_id", "instance", "variant")]
        rows = describe_jobs(self._database, stored.job_ids[:_MOST_RESULTS], columns)
        rows.sort(key=lambda row: (row["superseded"], row["variant_id"], row["repetition"]))
        details = self._details(stored.job_ids[:_MOST_PLANS])
        notes = [
            f"Its other jobs: {', '.join(f'{count:,} {state}' for state, count in stored.other_jobs.items())}."
        ] * bool(stored.other_jobs)
        for what, count, most in (
            ("results", len(stored.job_ids), _MOST_RESULTS),
            ("plans", len(stored.job_ids), _MOST_PLANS),
            ("items", len(list(items.rows)), _MOST_ITEMS),
        ):
            notes += [f"Only the first {most:,} of its {count:,} {what} are shown."] * (count > most)
        cards = [(detail, _plan_address(detail)) for detail in details]
        has_traces, version = (
            any(detail.has_plan for detail in details),
            max((each.row["finished_at"] for each in details), default=""),
        )
        traces = {
            words: url_for("traces_file", instance_id=instance_id, suffix=suffix, v=version)
            for words, suffix in PICTURE_SUFFIXES.items()
        }
        return render(
            "instance",
            title=stored.name,
            trail=[(stored.experiment, url_for("experiment", experiment_id=stored.experiment_id))],
            proof=stored.claims,
            results=results_table([*rows, *_reported_rows(stored, rows)], _COLUMNS, names),
            notes=notes,
            files=Files(stored.experiment_id, Question((f"instance_id={instance_id}",))),
            stock=f"In the set {stored.instance_set}. {stock}",
            items=Table(items.columns, list(items.rows)[:_MOST_ITEMS]),
            features=Table(
                ["feature", "value"], [[name, significant(value)] for name, value in stored.features.items()]
            ),
            traces=has_traces and traces["SVG"],
            trace_files=traces,
            cards=cards,
            names=_card_names(details, names),
            first_plan=next((detail for detail, plan in cards if plan), None),
        )

    def traces_file(self, instance_id: int, suffix: str) -> Response:
        require_picture(suffix)
        stored = self._instance(instance_id)
        details = [each for each in self._details(stored.job_ids[:_MOST_PLANS]) if each.has_plan][: len(PALETTE)]
        names = _card_names(details, self._names(stored.experiment_id))
        return picture_file(drawn(lambda axes: _draw_traces(axes, details, names), [suffix], 3.0)[0], "traces", suffix)

    def plan_file(self, job_id: int) -> Response:
        if not (details := self._details([job_id])) or not details[0].has_plan or not (svg := details[0].drawing.svg):
            abort(404, f"Job {job_id} has no plan to draw.")
        return picture_file(svg().encode(), f"plan-{job_id}", "svg")

    def _job(self, job_id: int) -> tuple[Any, dict[str, Any]]:
        """Also the title and the trail of its pages."""
        query = sa.select(
            JobRow.state,
            JobRow.experiment_id,
            JobRow.instance_id,
            JobRow.variant_id,
            InstanceRow.name,
            VariantRow.method,
        )
        query = query.join_from(JobRow, InstanceRow).join(VariantRow, VariantRow.id == JobRow.variant_id)
        with self._database.read() as connection:
            job = connection.execute(query.where(JobRow.id == job_id)).one_or_none()
        if not job:
            abort(404, f"There is no job {job_id}. It may have been deleted.")
        trail = [
            (self._database.experiment_name(job.experiment_id), url_for("experiment", experiment_id=job.experiment_id)),
            (job.name, url_for("instance", instance_id=job.instance_id)),
        ]
        return job, {
            "title": f"{job.name} by {self._names(job.experiment_id)[job.variant_id]}",
            "trail": trail,
            "job_id": job_id,
        }

    def result(self, job_id: int) -> str:
        (job, head), detail = self._job(job_id), next(iter(self._details([job_id])), None)
        earlier = sa.select(AttemptRow.attempt, AttemptRow.ending, AttemptRow.message).filter_by(job_id=job_id)
        with self._database.read() as connection:
            attempts = connection.execute(earlier.order_by(AttemptRow.id)).mappings().all()
        return render(
            "job",
            **head,
            state=job.state,
            detail=detail,
            plan=detail and _plan_address(detail),
            explainable=job.method in ("MP", "MT", "MCDA", "MG"),
            attempts=Table.from_dicts(list(map(dict, attempts))),
            command=command(self._database, *(("show", job_id) if detail else ("solve", "--job", job_id))),
        )

    def explanation(self, job_id: int) -> str:
        head = self._job(job_id)[1]
        head["trail"].append((f"job {job_id}", url_for("result", job_id=job_id)))
        with self._explaining:
            found = explain_job(read_job(self._database, job_id), self._registry or Registry(), _EXPLAINING_S)
        return render("explanation", **head, found=found, command=command(self._database, "show", job_id, "--explain"))


def _plan_address(detail: Detail) -> str | None:
    """It changes with the result, or a browser would keep the plan from before a retry."""
    has_picture = detail.has_plan and detail.drawing.svg
    return url_for("plan_file", job_id=detail.row["job_id"], v=detail.row["finished_at"]) if has_picture else None


def _card_names(details: list[Detail], names: dict[int, str]) -> dict[int, str]:
    repeats = any(detail.row["repetition"] for detail in details)
    return {
        row["job_id"]: names[row["variant_id"]]
        + f", repetition {row['repetition']}" * repeats
        + " (superseded)" * row["superseded"]
        for row in (detail.row for detail in details)
    }


def _reported_rows(stored: StoredInstance, ours: list[dict[str, Any]]) -> list[dict[str, Any]]:
    def row_of(entry: Any) -> dict[str, Any]:
        is_possible = entry.cost is not None and entry.cost >= (
            in_money(stored.best_bound, stored.cut_list.cost_unit) or 0
        )
        optimum = ours[0]["cost_optimum"] if ours and is_possible else None
        gap = None if optimum is None else float(gap_pct(entry.cost, optimum, np.where, np.nan))
        status = "reported" if is_possible or entry.cost is None else "reported, and below a proved bound"
        return {
            "variant": reported_label(entry.method),
            "status": status,
            "cost": entry.cost,
            "gap_pct": gap,
            "total_s": entry.seconds,
        }

    return list(map(row_of, stored.reported))


def _draw_traces(axes: Axes, details: list[Detail], names: dict[int, str]) -> None:
    short = short_names(list(names.values()), LEGEND_WIDTH)
    end = 1.5 * max([_SHORTEST_S, *(detail.row["total_s"] or 0 for detail in details)])
    for place, detail in enumerate(details):
        if points := [
            (max(_SHORTEST_S, each["seconds"] or 0), each["cost"]) for each in detail.points if each["cost"] is not None
        ]:
            times, costs = zip(*points, (end, points[-1][1]), strict=True)
            look = {
                "label": short[names[detail.row["job_id"]]],
                "drawstyle": "steps-post",
                "markevery": [0, len(points) - 1],
            }
            draw_line(axes, times, costs, style_at(place) | look, place, len(details))
    axes.set(xlabel="time (s)", ylabel="cost of the best plan so far")
    axes.locator_params(axis="y", integer=True)
    axes.ticklabel_format(axis="y", useOffset=False)
    log_scale(axes, "x")
