"""The dashboard's routes, and how each kind of trouble is told. It only ever reads."""

import logging
import socket
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import sqlalchemy as sa
import waitress
from flask import Flask, Response, abort, request
from werkzeug.exceptions import NotFound

from cutbench.servers.hosts import is_address, is_loopback
from cutbench.servers.signals import stop_on_signals
from cutbench.web.answers import Busy
from cutbench.web.detail_pages import DetailPages
from cutbench.web.downloads import Downloads
from cutbench.web.experiment_pages import ExperimentPages
from cutbench.web.rendering import render, sentence
from models.errors import CutbenchError, ExperimentGone, InputError, LastingFault
from models.store.database import Database
from models.store.failures import describe_failure
from worker.solve.api.registry import Registry

_ID = "<int(max=4611686018427387904):{}_id>"
_POLICY = (
    "default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'"
)


def _host_check(listen_on: str, allowed: Collection[str]) -> Callable[[str | None], bool]:
    """A web page could read us by pointing a name of its own at this machine. It cannot do that with an address."""
    names, wide = {name.lower() for name in allowed}, not is_loopback(listen_on)
    names |= {name.lower() for name in (listen_on, socket.gethostname(), socket.getfqdn())} if wide else set()
    return lambda host: host in names or is_loopback(host) or (wide and is_address(host))


def _routes(database: Database, registry: Registry | None) -> dict[str, Callable[..., Any]]:
    pages, details = ExperimentPages(database), DetailPages(database, registry)
    files = Downloads(database, pages)
    experiment, instance, job = (f"/{name}s/{_ID.format(name)}" for name in ("experiment", "instance", "job"))
    parts = (pages.progress, pages.findings, pages.failures, pages.results, pages.figures)
    return {
        "/": pages.home,
        "/progress": pages.progress,
        experiment: pages.experiment,
        **{f"{experiment}/{part.__name__}": part for part in parts},
        f"{experiment}/results.<suffix>": files.results_file,
        f"{experiment}/tables/<name>.<suffix>": files.table_file,
        f"{experiment}/figures/<name>.<suffix>": files.figure_file,
        instance: details.instance,
        f"{instance}/traces.<suffix>": details.traces_file,
        job: details.result,
        f"{job}/plan.svg": details.plan_file,
        f"{job}/explanation": details.explanation,
    }


def _trouble(database: Database, error: Exception) -> tuple[str, str, int]:
    """A title, a message and a status."""
    if isinstance(error, NotFound):
        return "Not found", error.description or "", 404
    if isinstance(error, ExperimentGone):
        is_going = "being deleted" in str(error)
        return (
            "Not found",
            f"{error}." if is_going else "This experiment was deleted, or was never in this database.",
            404,
        )
    if isinstance(error, LastingFault) and database.file and "deleted, moved or replaced" in str(error):
        return (
            "No database",
            f"The database {database} was deleted, moved or replaced. Put it back, or start the dashboard again.",
            503,
        )
    if isinstance(error, sa.exc.DBAPIError):
        return "No database", f"The database does not answer: {describe_failure(error)}.", 503
    status = 503 if isinstance(error, LastingFault) else 400 if isinstance(error, InputError) else 500
    return "No answer", str(error), status


def create_app(
    database: Database,
    listen_on: str = "127.0.0.1",
    allowed_hosts: Collection[str] = (),
    registry: Registry | None = None,
) -> Flask:
    """The `registry` has the plug-ins whose rankings it can explain."""
    is_ours, app = _host_check(listen_on, allowed_hosts), Flask(__name__, static_folder=None)
    if database.file:
        database.file.map_into_memory()
    for rule, view in _routes(database, registry).items():
        app.add_url_rule(rule, view_func=view)

    def tell(error: Exception) -> tuple[str, int]:
        title, message, status = _trouble(database, error)
        return render("message", title=title, message=sentence(message)), status

    for kind in (NotFound, CutbenchError, sa.exc.DBAPIError):
        app.register_error_handler(kind, tell)
    app.register_error_handler(
        Busy, lambda _: Response("It is being worked out; ask again.", 202, mimetype="text/plain")
    )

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
        if response.status_code == 200 and not response.direct_passthrough:
            response.add_etag()  # so that a part which has not changed is not sent again
            response.make_conditional(request)
        return response

    return app


def serve(app: Flask, host: str, port: int, announce: Callable[[str], None]) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = waitress.create_server(app, host=host, port=port, threads=12)
    except (OSError, ValueError) as error:
        raise CutbenchError(f"cannot listen on {host}:{port} ({error}); choose another --port or --host") from None
    stop_on_signals()
    # A name such as localhost can stand for several addresses, and then the server lists them.
    address, port = server.effective_listen[0] if hasattr(server, "effective_listen") else (host, server.effective_port)
    address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)  # no browser can open "any address"
    announce(f"http://{f'[{address}]' if ':' in address else address}:{port}/")
    with suppress(KeyboardInterrupt):
        server.run()
