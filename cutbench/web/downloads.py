"""An experiment's results, tables and figures as files. Each is made as its command makes it."""

import io
import re
import tempfile
from dataclasses import asdict
from pathlib import Path

from flask import Response, abort, request, send_file

from cutbench.analysis.failure_groups import grouped_failures
from cutbench.analysis.paper_table import paper_table
from cutbench.analysis.reading.rows import experiment_rows
from cutbench.analysis.summary import summarise
from cutbench.analysis.summary_tables import tables_in, usual_keys
from cutbench.analysis.table_figures import results_by
from cutbench.output.files import FOR_READING, PICTURE_FORMATS, choose_format, write_tables
from cutbench.output.table import Table
from cutbench.reporting import paper
from cutbench.reporting.rank_diagram import RANK_DIAGRAMS, rank_diagram
from cutbench.web.experiment_pages import ExperimentPages
from cutbench.web.question import Question
from models.errors import InputError, suggest
from models.store.database import Database

_TABLES = ("summary", "sets", "failures")


def picture_file(content: bytes, name: str, suffix: str) -> Response:
    return send_file(io.BytesIO(content), download_name=f"{name}.{suffix}")


def require_picture(suffix: str) -> None:
    if suffix not in PICTURE_FORMATS:
        abort(404, f"There is no picture format {suffix!r}; {suggest(suffix, PICTURE_FORMATS)}")


def _format_of(suffix: str) -> str:
    try:
        return choose_format(None, Path(f"table.{suffix if suffix.isalnum() else '-'}"), "")
    except InputError:
        abort(404, f"There is no format {suffix!r}; take csv, xlsx, tex, md, json or parquet.")


def _table_file(name: str, suffix: str, *tables: Table) -> Response:
    """It is whole before it is sent, so that a failure is an error and no short file."""
    with tempfile.TemporaryDirectory(prefix="cutbench-download-") as folder:
        write_tables(_format_of(suffix), path := Path(folder, "table"), *tables)
        response = send_file(
            path.open("rb"), as_attachment=True, download_name=re.sub(r"[^\w.-]+", "_", f"{name}.{suffix}")
        )
        response.content_length = path.stat().st_size
    return response


class Downloads:
    def __init__(self, database: Database, pages: ExperimentPages) -> None:
        self._database, self._pages = database, pages

    def results_file(self, experiment_id: int, suffix: str) -> Response:
        name, where = self._database.experiment_name(experiment_id), Question.read(request.args).where
        with experiment_rows(self._database, name, lambda *_: None, where=where) as table:
            return _table_file(f"{name}-results", suffix, table)

    def table_file(self, experiment_id: int, name: str, suffix: str) -> Response:
        database, question, for_reading = (
            self._database,
            Question.read(request.args).of_figures,
            _format_of(suffix) in FOR_READING,
        )
        if name == "summary":
            by = question.by or usual_keys(for_reading=for_reading)
            tables = tables_in(
                summarise(database, experiment_id, by, question.where, for_reading=for_reading), for_reading=for_reading
            )
        elif name == "sets":
            results = results_by(database, experiment_id, "set", question.where, for_reading=for_reading)
            measures = self._pages.studied(experiment_id, question).value.measures
            tables = [paper_table(results, "set", measures, raw=not for_reading)[0]]
        elif name == "failures":
            groups = list(map(asdict, grouped_failures(database, experiment_id, question.where)))
            tables = [Table.from_dicts(groups, ["method", "status", "jobs", "latest_job", "message"])]
        else:
            abort(404, f"There is no table {name!r}; {suggest(name, _TABLES)}")
        return _table_file(f"{database.experiment_name(experiment_id)}-{name}", suffix, *tables)

    def figure_file(self, experiment_id: int, name: str, suffix: str) -> Response:
        require_picture(suffix)
        studied = self._pages.studied(experiment_id, Question.read(request.args).of_figures).value
        study, charts = studied.study, {chart.key: chart for chart in studied.charts}
        if charts and name not in charts:
            charts |= {chart.key: chart for section in paper.sections(study) for chart in section.charts}
            diagrams = dict(zip(RANK_DIAGRAMS, study.multiple.standings if study.multiple else (), strict=False))
            if name in diagrams:
                return picture_file(rank_diagram([diagrams[name]], [suffix])[0], name, suffix)
        if name not in charts:
            abort(404, f"These results have no figure {name!r}; {suggest(name, charts)}")
        return picture_file(charts[name].render(study, [suffix])[0], name, suffix)
