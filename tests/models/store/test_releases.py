"""A database of each released format, as that release wrote it. Add one of each kind with each new format."""

import pytest

from cutbench.experiments.verification.audit import verify_experiment
from models.problem.problems import decode, problem_of
from models.store.database import Database
from tests.released import FORMATS, read_view, restore
from tests.stored import select, store_experiment


@pytest.mark.parametrize("revision", FORMATS)
def test_a_released_database_opens_whole_and_resumes(db, revision):
    columns, rows = restore(db, revision)
    later_views = {view: read_view(db, view) for view in ("traces", "metrics") if revision > "0001"}
    with Database.open(db) as database:
        for view, (names, held) in later_views.items():
            assert select(database, f"SELECT {', '.join(names)} FROM {view} ORDER BY 1, 2") == held != []
        assert select(database, f"SELECT {', '.join(columns)} FROM results ORDER BY job_id") == rows
        experiments = select(database, "SELECT id FROM experiments")
        audits = [verify_experiment(database, each, pytest.fail) for (each,) in experiments]
        copied_plans = select(database, "SELECT 1 FROM evidence JOIN instances USING (bounds_id) WHERE kind = 'plan'")
        assert sum(audit.plans for audit in audits) - len(copied_plans) == len(rows) > 0
        assert store_experiment(database, database.experiment_spec(1), "first").added == 0


@pytest.mark.parametrize("revision", FORMATS)
def test_its_instances_get_the_features_that_new_ones_would(db, revision):
    restore(db, revision)
    with Database.open(db) as database:
        rows = select(
            database, "SELECT cut_list, material, min_share, max_share, share_spread, max_demand FROM instances"
        )
    for stored, *features in rows:
        cut_list = decode(stored)
        assert features == list(problem_of(cut_list).describe(cut_list, cut_list.to_instance()).values())[2:]
    assert rows
