"""The dashboard's routes. It only ever reads."""

import logging
import socket
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import sqlalchemy as sa
import waitress
from flask import Flask, Response, abort, request, url_for

from cutbench.analysis.failure_groups import grouped_failures
from cutbench.analysis.reading.detail import read_detail
from cutbench.analysis.summary_tables import reading_tables
from cutbench.experiments.progress import describe_jobs, read_progress, read_workers
from cutbench.experiments.progress_tables import progress_table, workers_table
from cutbench.output.table import Table, fixed, seconds
from cutbench.reporting.figures import charts_of
from cutbench.reporting.html import data_url, templates
from cutbench.reporting.study import Study
from cutbench.reporting.verdict import verdict
from cutbench.servers.hosts import is_address, is_loopback
from cutbench.servers.signals import stop_on_signals
from models.errors import CutbenchError, ExperimentGone, InputError, LastingFault
from models.job import State
from models.store.backlog import in_index_order
from models.store.database import Database
from models.store.tables import ExperimentRow, JobRow

_PAGE = 100
_ID = "<int(max=4611686018427387904):{}>"
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; connect-src 'self'"


def _render(name: str, **values: Any) -> str:
    return templates.get_template(name).render(url_for=url_for, **values)


def _job_links(rows: list[dict[str, Any]]) -> list[str]:
    return [url_for("result", job_id=row["job_id"]) for row in rows]


class _Findings:
    """Drawn again only when something has changed, and so seldom that workers on this machine keep their time."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._drawn: dict[int, tuple[object, float, str]] = {}

    def html(self, experiment_id: int) -> str:
        with self._lock:
            (progress,) = read_progress(self._database, experiment_id)
            # Other experiments and imports can change an optimum, so even a finished one is redrawn now and then.
            state, began = (progress.states, progress.statuses, time.monotonic() // 300), time.monotonic()
            drawn_state, not_before, html = self._drawn.get(experiment_id, (None, 0.0, ""))
            if state != drawn_state and (began >= not_before or not progress.unfinished):
                study = Study(self._database, experiment_id)
                failures = grouped_failures(self._database, experiment_id)
                html = _render(
                    "live_findings.html",
                    study=study,
                    verdict=verdict(study),
                    summary=() if study.frame.empty else reading_tables(study.overall),
                    charts=() if study.frame.empty else charts_of(study),
                    failures=Table.from_dicts(failures),
                    failure_links=[url_for("result", job_id=row["latest job"]) for row in failures],
                    picture=lambda chart: data_url(chart.render(study)[0]),
                )
                self._drawn[experiment_id] = (state, began + 8 * (time.monotonic() - began), html)
            return html


class _Pages:
    def __init__(self, database: Database) -> None:
        self._database, self._findings = database, _Findings(database)

    def _name(self, experiment_id: int) -> str:
        with self._database.read() as connection:
            return connection.scalar(sa.select(ExperimentRow.name).filter_by(id=experiment_id)) or abort(404)

    def home(self) -> str:
        return _render("dashboard.html", title="Experiments", live=[url_for("progress")])

    def experiment(self, experiment_id: int) -> str:
        live = [url_for(part, experiment_id=experiment_id) for part in ("progress", "findings")]
        live.append(url_for("results", experiment_id=experiment_id, before=request.args.get("before", type=int)))
        return _render("dashboard.html", title=self._name(experiment_id), live=live)

    def progress(self, experiment_id: int | None = None) -> str:
        database = self._database
        experiments = read_progress(database, experiment_id)
        ids = [database.experiment_id(entry.experiment) for entry in experiments]
        return _render(
            "live_progress.html",
            experiments=experiments,
            progress=progress_table(experiments),
            links=() if experiment_id else [url_for("experiment", experiment_id=each) for each in ids],
            warnings=[f"{entry.experiment} {warning}." for entry in experiments for warning in entry.warnings],
            workers=workers_table(read_workers(database)),
        )

    def findings(self, experiment_id: int) -> str:
        self._name(experiment_id)
        return self._findings.html(experiment_id)

    def results(self, experiment_id: int) -> str:
        before = max(0, min(request.args.get("before", 2**62, type=int), 2**62))
        latest = in_index_order(State.DONE, experiment_id, latest_first=True).where(JobRow.id < before).limit(_PAGE)
        with self._database.read() as connection:
            job_ids = connection.scalars(latest).all()
        rows = describe_jobs(
            self._database, job_ids, ("status", "bars", "cost", "cost_optimum", "gap_pct", "total_s", "host")
        )
        shown = [row | {"gap_pct": fixed(row["gap_pct"]), "total_s": seconds(row["total_s"])} for row in rows]
        older = len(job_ids) == _PAGE and url_for("experiment", experiment_id=experiment_id, before=job_ids[-1])
        return _render("live_results.html", results=Table.from_dicts(shown), links=_job_links(rows), older=older)

    def result(self, job_id: int) -> str:
        detail = read_detail(self._database, job_id)
        return _render(
            "result.html",
            title=f"{detail.row['instance']} by {detail.row['variant']}",
            detail=detail,
            attempts=Table.from_dicts(detail.attempts),
            drawing=detail.has_plan and (svg := detail.drawing.svg) and data_url(svg().encode()),
            back=url_for("experiment", experiment_id=self._database.experiment_id(detail.row["experiment"])),
        )


def _host_check(listen_on: str, allowed: Collection[str]) -> Callable[[str | None], bool]:
    """A web page could read us by pointing a name of its own at this machine. It cannot do that with an address."""
    names, wide = {name.lower() for name in allowed}, not is_loopback(listen_on)
    names |= {name.lower() for name in (listen_on, socket.gethostname(), socket.getfqdn())} if wide else set()
    return lambda host: host in names or is_loopback(host) or (wide and is_address(host))


def create_app(database: Database, listen_on: str = "127.0.0.1", allowed_hosts: Collection[str] = ()) -> Flask:
    is_ours = _host_check(listen_on, allowed_hosts)
    app, pages = Flask(__name__, static_folder=None), _Pages(database)
    experiment = f"/experiments/{_ID.format('experiment_id')}"
    routes: dict[str, Callable[..., str]] = {
        "/": pages.home,
        "/progress": pages.progress,
        experiment: pages.experiment,
        f"{experiment}/progress": pages.progress,
        f"{experiment}/findings": pages.findings,
        f"{experiment}/results": pages.results,
        f"/jobs/{_ID.format('job_id')}": pages.result,
    }
    for rule, view in routes.items():
        app.add_url_rule(rule, view_func=view)
    for missing in (InputError, ExperimentGone):
        app.register_error_handler(missing, lambda error: Response(str(error), 404, mimetype="text/plain"))
    app.register_error_handler(sa.exc.DBAPIError, lambda _: Response("The database does not answer.", 503))
    app.register_error_handler(LastingFault, lambda error: Response(str(error), 503, mimetype="text/plain"))

    @app.before_request
    def refuse_foreign_names() -> None:
        if not is_ours(urlsplit(request.host_url).hostname):
            abort(
                Response(
                    "This dashboard does not answer to that name; start it with --allow-host NAME.",
                    400,
                    mimetype="text/plain",
                )
            )

    @app.after_request
    def set_policy(response: Response) -> Response:
        response.headers.update({"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff"})
        return response

    return app


def serve(
    database: Database, host: str, port: int, allowed_hosts: Collection[str], announce: Callable[[str], None]
) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = waitress.create_server(create_app(database, host, allowed_hosts), host=host, port=port, threads=6)
    except (OSError, ValueError) as error:
        raise CutbenchError(f"cannot listen on {host}:{port} ({error}); choose another --port or --host") from None
    stop_on_signals()
    # A name such as localhost can stand for several addresses, and then the server lists them.
    address, port = server.effective_listen[0] if hasattr(server, "effective_listen") else (host, server.effective_port)
    announce(f"http://{f'[{address}]' if ':' in address else address}:{port}/")
    with suppress(KeyboardInterrupt):
        server.run()
