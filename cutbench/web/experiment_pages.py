"""An experiment's page, and its live parts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flask import redirect, request, url_for

from cutbench.analysis import caveats
from cutbench.analysis.failure_groups import FailureGroup, grouped_failures
from cutbench.analysis.grouping import columns_of, require_ranges
from cutbench.analysis.paper_table import paper_table
from cutbench.analysis.reading.listing import PAGE, ordering, read_page
from cutbench.analysis.reading.selection import Selection
from cutbench.analysis.summary import summary_of
from cutbench.analysis.summary_tables import tables_in
from cutbench.experiments.progress import Progress, describe_jobs, read_progress, read_workers
from cutbench.experiments.progress_tables import progress_table, workers_table
from cutbench.output.table import Table
from cutbench.reporting import html
from cutbench.reporting.drawing import Chart
from cutbench.reporting.figures import charts_of
from cutbench.reporting.html import Heading, Link
from cutbench.reporting.study import FOR_FIGURES, Study
from cutbench.reporting.verdict import verdict
from cutbench.web.answers import Answer, Answers, moment_of
from cutbench.web.choices import choices_of, sets_and_sizes
from cutbench.web.question import FORM_FIELDS, KNOWN_FIELDS, Question
from cutbench.web.recipes import Files, Recipes, list_sql, summary_sql
from cutbench.web.rendering import FOR_LINKS, RESULT_HEADINGS, render, results_table, sentence
from models.errors import InputError
from models.store.database import Database
from models.text import some_of

_PATIENCE_S = 5
_MOST_ROWS = 1000
_LARGEST_FIRST = ("gap_pct", "bound_gap_pct", "total_s", "job_id")


@dataclass
class Studied:
    study: Study
    question: Question

    @cached_property
    def charts(self) -> list[Chart]:
        return [] if self.study.frame.empty else charts_of(self.study, self.question.by)

    @property
    def measures(self) -> list[str]:
        return ["bound-gap" if self.study.to_bound else "gap", "proved", "time"]


class ExperimentPages:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._studies = Answers[Studied](most=2)  # a million results take half a gigabyte
        self._findings, self._figures, self._lists = Answers[str](most=16), Answers[str](most=8), Answers[str](most=32)
        self._shapes = Answers[list[tuple[str, int]]](most=16)

    def home(self) -> str:
        return render("home", title="Experiments")

    def experiment(self, experiment_id: int) -> Any:
        database, question, message, wrong = self._database, Question(), "", ""
        with database.read() as connection:
            selection = Selection(connection, experiment_id, ())
            try:
                question = Question.read(request.args)
                for wrong in question.where:
                    Selection(connection, experiment_id, [wrong])
                wrong = ""
                _require_sound(selection, question)
            except InputError as error:
                message = sentence(f"in the filter {wrong}: {error}" if wrong else error)
            if not message and request.args.keys() & {*FORM_FIELDS}:
                return redirect(request.path + question.query())
            moment = moment_of(database, experiment_id)
            shapes = self._shapes.get(
                experiment_id, moment._replace(growth=moment.jobs), lambda: sets_and_sizes(connection, experiment_id)
            )
            choices = choices_of(connection, experiment_id, selection, shapes.value)
        choices.groups.update(
            {",".join(question.by): ", ".join(question.by)}
            if question.by and ",".join(question.by) not in choices.groups
            else {}
        )
        kept, unknown = (
            [text for text in question.where if text != wrong],
            [name for name in request.args if name not in KNOWN_FIELDS],
        )
        page = render(
            "experiment",
            title=selection.experiment,
            experiment_id=experiment_id,
            question=question,
            choices=choices,
            kept=kept,
            wrong=wrong,
            message=message,
            removals={
                text: request.path + question.query(where=tuple(other for other in kept if other != text), page=1)
                for text in kept
            },
            ignored=[f"Warning: the address has {some_of(unknown)}, which means nothing here."] * bool(unknown),
        )
        return page, 400 if message else 200

    def progress(self, experiment_id: int | None = None) -> str:
        database = self._database
        experiments = read_progress(database, experiment_id)
        addresses = ["" if experiment_id else url_for("experiment", experiment_id=entry.id) for entry in experiments]
        table = progress_table(experiments)
        table.rows = [
            [Link(name, address) if address else name, *rest]
            for (name, *rest), address in zip(table.rows, addresses, strict=True)
        ]
        return render(
            "progress",
            bars=[
                (entry, _in_words(entry), address)
                for entry, address in zip(experiments, addresses, strict=True)
                if entry.unfinished or entry.failed or len(experiments) == 1
            ],
            progress=table,
            warnings=[f"{entry.experiment} {warning}." for entry in experiments for warning in entry.warnings],
            workers=workers_table(read_workers(database)),
        )

    def studied(self, experiment_id: int, question: Question, patience_s: float = -1) -> Answer[Studied]:
        def work() -> Studied:
            columns = [*FOR_FIGURES, *columns_of(question.by)]
            return Studied(
                Study(self._database, experiment_id, question.where, columns=columns, keep_superseded=True), question
            )

        return self._studies.get((experiment_id, question), moment_of(self._database, experiment_id), work, patience_s)

    def _part(self, answers: Answers[str], name: str, experiment_id: int, question: Question, values: Any) -> str:
        """`values` gives those of its template."""
        moment = moment_of(self._database, experiment_id)

        def work() -> str:
            recipes = Recipes(self._database, self._database.experiment_name(experiment_id), question)
            usual = {
                "moment": moment,
                "question": question,
                "files": Files(experiment_id, question),
                "recipes": recipes,
            }
            return render(name, **usual | values())

        return answers.get((name, experiment_id, question), moment, work, _PATIENCE_S).value

    def findings(self, experiment_id: int) -> str:
        question = Question.read(request.args).of_figures

        def values() -> dict[str, Any]:
            answer = self.studied(experiment_id, question, _PATIENCE_S)
            study, by = answer.value.study, question.by or ("variant",)
            assert study.loaded
            summary = summary_of(study.loaded, by)
            notes = [*caveats.of_experiment(self._database, experiment_id), *summary.notes]
            if (hidden := len(summary.table) - _MOST_ROWS) > 0:
                notes.append(f"Warning: the summary has {hidden:,} more rows, which its files have.")
                summary.table = summary.table[:_MOST_ROWS]
            with self._database.read() as connection:
                sql = summary_sql(Selection(connection, experiment_id, question.where), study.loaded, by)
            has_sets = 1 < len(study.sets) <= _MOST_ROWS and len(study.plotted) == len(study.ranking)
            return {
                "moment": answer.moment,
                "verdict": ["No result passes the filters."]
                if study.frame.empty and question.where
                else verdict(study),
                "notes": notes,
                "summary": list(map(_gap_first, tables_in(summary, for_reading=True))),
                "sql": sql,
                "measures": answer.value.measures,
                "by_set": has_sets and paper_table(study.results, "set", answer.value.measures)[0],
            }

        return self._part(self._findings, "findings", experiment_id, question, values)

    def figures(self, experiment_id: int) -> str:
        question = Question.read(request.args).of_figures

        def values() -> dict[str, Any]:
            answer = self.studied(experiment_id, question, _PATIENCE_S)
            study = answer.value.study
            return {
                "moment": answer.moment,
                "study": study,
                "charts": answer.value.charts,
                "picture": lambda chart: html.picture(chart.render(study)[0], chart.title),
            }

        return self._part(self._figures, "figures", experiment_id, question, values)

    def failures(self, experiment_id: int) -> str:
        question = Question.read(request.args).of_figures

        def row_of(group: FailureGroup, latest: dict[str, Any]) -> list[Any]:
            jobs = url_for("experiment", experiment_id=experiment_id) + question.query(
                where=(*question.where, *group.where)
            )
            return [
                Link(group.method, f"{jobs}#latest"),
                Link(f"{group.jobs:,} × {group.status or 'failed'}", f"{jobs}#latest"),
                Link(f"job {group.latest_job}", url_for("result", job_id=group.latest_job)),
                Link(latest["instance"], url_for("instance", instance_id=latest["instance_id"])),
                group.message,
            ]

        def values() -> dict[str, Any]:
            groups = grouped_failures(self._database, experiment_id, question.where)
            latest = {
                row["job_id"]: row
                for row in describe_jobs(self._database, [each.latest_job for each in groups], ["instance_id"])
            }
            rows = [row_of(group, latest[group.latest_job]) for group in groups if group.latest_job in latest]
            return {"failures": Table(["method", "jobs", "the latest", "its instance", "its message"], rows)}

        return self._part(self._lists, "failures", experiment_id, question, values)

    def results(self, experiment_id: int) -> str:
        question, page = Question.read(request.args), url_for("experiment", experiment_id=experiment_id)
        columns = list(
            dict.fromkeys([*RESULT_HEADINGS, *(name for name in columns_of(question.by) if name != "method")])
        )

        def heading(name: str) -> Heading:
            is_sorted, is_falling = question.sort.removeprefix("-") == name, question.sort.startswith("-")
            falls_next = not is_falling if is_sorted else name in _LARGEST_FIRST
            order = ("descending" if is_falling else "ascending") * is_sorted
            return Heading(page + question.query(sort="-" * falls_next + name, page=1), order)

        def values() -> dict[str, Any]:
            with self._database.read() as connection:
                where = [*question.where, *[f"job_id<{question.before}"] * bool(question.before)]
                selection = Selection(connection, experiment_id, where)
                found = read_page(connection, selection, [*columns, *FOR_LINKS], question.sort, question.page)
            numbers = {
                "First": question.page > 1,
                "Previous": question.page - 1,
                "Next": found.has_more * (question.page + 1),
            }
            return {
                "results": results_table(found.rows, columns, {key: own[1] for key, own in selection.names.items()}),
                "headings": list(map(heading, columns)),
                "first": (question.page - 1) * PAGE + 1,
                "turns": {
                    words: number and page + question.query(page=int(number)) for words, number in numbers.items()
                },
                "sql": list_sql(selection, columns, question),
            }

        return self._part(self._lists, "results", experiment_id, question, values)


def _require_sound(selection: Selection, question: Question) -> None:
    for key, name in zip(question.by, columns_of(question.by), strict=True):
        selection.column(name, on_views=False)
        require_ranges(key, is_parameter=name in selection.variants)
    ordering(selection, question.sort, on_views=False)


def _in_words(entry: Progress) -> str:
    counts = {"failed": entry.failed, "cancelled": entry.states["cancelled"]}
    words = ", ".join(
        [
            f"{entry.states['done']:,} of {entry.jobs:,} jobs done",
            *(f"{count:,} {name}" for name, count in counts.items() if count),
        ]
    )
    behind = f", behind {some_of(entry.ahead)}" if entry.ahead else ""
    return f"{words}. Time left: {entry.time_left}{behind}." if entry.unfinished else f"{words}."


def _gap_first(table: Table) -> Table:
    """So that a narrow screen shows it."""
    order = sorted(range(len(table.columns)), key=lambda at: at >= table.keys and table.columns[at] != "GAP %")
    return replace(
        table,
        columns=[table.columns[at] for at in order],
        rows=[[row[at] for at in order] for row in table.rows],
        split_before="",
    )
