"""A database of each released format, as that release wrote it. Add one of each kind with each new format."""

import pytest

from cutbench.analysis.verification import verify_experiment
from models.store.database import Database
from tests.released import FORMATS, restore
from tests.stored import select, store_experiment


@pytest.mark.parametrize("revision", FORMATS)
def test_a_released_database_opens_whole_and_resumes(db, revision):
    columns, rows = restore(db, revision)
    with Database.open(db) as database:
        assert select(database, f"SELECT {', '.join(columns)} FROM results ORDER BY job_id") == rows
        audit = verify_experiment(database, 1, pytest.fail)
        assert audit.plans == len(rows) > 0
        assert store_experiment(database, database.experiment_spec(1), "first").added == 0
