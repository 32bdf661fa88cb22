"""What a result depends on besides its job: the machine and the versions."""

import hashlib
import json
import platform
import re
import socket
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import sqlalchemy as sa

from models.store.database import Database
from models.store.tables import EnvironmentRow
from models.text import printable, shorten
from models.version import VERSION

_LIBRARIES = ("numpy", "numba", "pulp", "highspy")
_ROOT = Path(__file__).parents[2]
_SOLVERS = ("models/problem", "worker/solve")


@cache
def _this_machine() -> dict[str, str]:
    versions = {"system": platform.platform(), "python": platform.python_version()}
    versions |= {"cutbench": VERSION, "solvers": solvers_digest()}
    versions |= {library: version(library) for library in _LIBRARIES}
    return {"host": socket.gethostname(), "cpu": _cpu_model(), "versions": json.dumps(versions)}


@cache
def solvers_digest() -> str:
    """A checkout can be edited while its version stays the same."""
    digest = hashlib.sha256()
    for path in sorted(path for folder in _SOLVERS for path in (_ROOT / folder).rglob("[!.]*.py")):
        digest.update(path.read_text(encoding="utf-8").encode())  # as text, so that line endings do not count
    return digest.hexdigest()[:12]


def _cpu_model() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    if platform.system() == "Darwin":
        return subprocess.getoutput("sysctl -n machdep.cpu.brand_string")
    return platform.machine()


def environment_id(database: Database, solver: str = "") -> int:
    given = _this_machine() | {"solver": shorten(printable(solver), 200)}
    values = {key: database.storable(text) for key, text in given.items()}
    with database.write() as connection:
        connection.execute(database.insert(EnvironmentRow).values(values).on_conflict_do_nothing())
        return connection.execute(sa.select(EnvironmentRow.id).filter_by(**values)).scalar_one()
