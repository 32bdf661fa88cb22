"""Reading a database's location."""

import os
import re
from hashlib import blake2b
from pathlib import Path

import sqlalchemy as sa

from models.errors import InputError

DEFAULT_LOCATION = "cutbench.db"


def database_url(location: str | os.PathLike[str] | None = None) -> sa.URL:
    """The URL for a path or a URL. The default is `CUTBENCH_DB`, or else `cutbench.db`."""
    text = os.fspath(location or os.environ.get("CUTBENCH_DB") or DEFAULT_LOCATION)
    try:
        url = (
            sa.make_url(text)
            if "://" in text or re.match(r"postgres\w*(\+\w+)?:", text)
            else sa.URL.create("sqlite", database=text)
        )
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("the database URL cannot be read; write it as postgresql://USER:PASSWORD@HOST/NAME") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in (url.host or ""):
            raise InputError("the database URL has an @ in its password; write that as %40")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(
            f"cannot keep results in {url.drivername}:{url.database}; use a file's path or a postgresql:// URL"
        )
    return sa.URL.create("sqlite", database=str(Path(url.database or "").expanduser().resolve()))


def database_key(url: sa.URL) -> str:
    """A short name for a database that gives away nothing about it."""
    identity = (url.host, url.port, url.database, url.query.get("host"), url.query.get("port"), os.getuid())
    return blake2b(repr(identity).encode(), digest_size=8).hexdigest()
