"""The databases that releases wrote."""

import sqlite3
from contextlib import closing

import psycopg

from tests.support import ROOT

REFERENCE = ROOT / "tests" / "reference"
FORMATS = sorted(path.stem.removeprefix("release-") for path in REFERENCE.glob("release-????.sql"))


def restore(db, revision):
    """Fill an empty database of either kind. Returns the columns and rows of its view, as that release gave them."""
    if "://" in db:
        with psycopg.connect(db) as old:
            old.execute((REFERENCE / f"release-{revision}.postgresql.sql").read_text())
    else:
        with closing(sqlite3.connect(db)) as old:
            old.executescript((REFERENCE / f"release-{revision}.sql").read_text())
    return read_view(db, "results")


def read_view(db, view):
    """With no cutbench, which would migrate it."""
    with closing((psycopg.connect if "://" in db else sqlite3.connect)(db)) as old:
        cursor = old.execute(f"SELECT * FROM {view} ORDER BY job_id{', 2' * (view != 'results')}")
        return [column[0] for column in cursor.description], cursor.fetchall()
