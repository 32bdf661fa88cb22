from concurrent.futures import ThreadPoolExecutor

import pytest

from cutbench.experiments import steering
from models.store import backlog
from tests.shell import experiment
from tests.stored import claim, execute, finish, made_up, new_lease, select, store_experiment
from worker.dispatcher import claims, leases
from worker.dispatcher.job_store import Changes, JobStore
from worker.messages import Finished
from worker.settings import WorkerSettings


def sweep(database, in_touch_s):
    with database.write() as connection:
        return leases.sweep(database, connection, in_touch_s)


def test_no_job_is_claimed_twice(database):
    store_experiment(database, experiment("FFD", count=200))

    def drain(lease_id):
        return [job.id for batch in iter(lambda: claim(database, lease_id, 3), []) for job in batch]

    with ThreadPoolExecutor(4) as pool:
        claimed = [job for jobs in pool.map(drain, [new_lease(database) for _ in range(4)]) for job in jobs]
    assert len(claimed) == len(set(claimed)) == 200


def test_a_worker_that_wakes_late_cannot_overwrite_or_renew(database):
    store_experiment(database, experiment("FFD", count=1))
    frozen = new_lease(database)
    jobs = claim(database, frozen)
    execute(database, "UPDATE leases SET heartbeat_at = heartbeat_at - 100")
    assert sweep(database, in_touch_s=30) == 1
    fresh = new_lease(database)
    again = claim(database, fresh)
    finish(database, frozen, jobs, lambda *_: made_up(99))
    for _ in range(2):
        finish(database, fresh, again, lambda *_: made_up(40))
    finish(database, frozen, jobs, lambda *_: made_up(99))
    assert select(database, "SELECT bars, attempts FROM results") == [(40, 2)]
    assert select(database, "SELECT attempt, ending FROM attempts") == [(1, "lost")]
    with pytest.raises(leases.LeaseLost), database.write() as connection:
        leases.renew(database, connection, frozen, {}, 0)


def test_an_outage_expires_no_lease(database):
    store_experiment(database, experiment("FFD", count=2))
    claim(database, new_lease(database, seconds=24))
    assert sweep(database, in_touch_s=1000) == 0
    execute(database, "UPDATE leases SET heartbeat_at = heartbeat_at - 3600")
    assert sweep(database, in_touch_s=23) == 0
    assert sweep(database, in_touch_s=24) == 2


def test_a_dead_process_on_this_machine_loses_its_lease_at_once(database):
    store_experiment(database, experiment("FFD", count=1))
    claim(database, new_lease(database))
    execute(database, "UPDATE leases SET pid = 2147483000, pid_space = 'another machine'")
    assert sweep(database, in_touch_s=0) == 0
    execute(database, f"UPDATE leases SET pid_space = '{leases.pid_space()}'")
    assert sweep(database, in_touch_s=0) == 1


def test_higher_priority_goes_first_and_a_run_keeps_to_its_own(database):
    for name, priority in (("old", 0), ("mine", 0), ("urgent", 5)):
        store_experiment(database, experiment("FFD"), name, priority=priority)
    with database.read() as connection:
        assert backlog.experiments_in_turn(connection) == [3, 1, 2]
        assert backlog.experiments_in_turn(connection, focus=database.experiment_id("mine")) == [3, 2]


def test_cancel_holds_against_a_result_in_flight_until_a_retry(database):
    store_experiment(database, experiment("FFD"))
    lease_id = new_lease(database)
    jobs = claim(database, lease_id, 1)
    assert steering.cancel(database, 1) == 3
    finish(database, lease_id, jobs, lambda *_: made_up(40))
    store_experiment(database, experiment("FFD"))
    assert (claim(database, lease_id), select(database, "SELECT * FROM results")) == ([], [])
    assert steering.retry(database, 1, ["cancelled"]) == 3
    assert len(claim(database, lease_id)) == 3


def test_retry_takes_a_new_limit_and_keeps_the_earlier_attempt(database):
    store_experiment(database, experiment("FFD", count=2))
    lease_id = new_lease(database)
    finish(database, lease_id, claim(database, lease_id), lambda _, n: made_up(40) if n else made_up(status="timeout"))
    assert steering.retry(database, 1, ["timeout"], time_limit=600) == 1
    store_experiment(database, experiment("FFD", count=2))
    finish(database, lease_id, claim(database, lease_id), lambda *_: made_up(41))
    assert select(database, "SELECT bars, attempts, time_limit FROM results ORDER BY 1") == [(40, 1, 60), (41, 2, 600)]
    ((attempt, ending, record),) = select(database, "SELECT attempt, ending, result FROM attempts")
    assert (attempt, ending, '"time_limit": 60.0' in record) == (1, "timeout", True)
    store_experiment(database, experiment("FFD", count=2, top="time_limit = 3600"))
    steering.retry(database, 1, ["feasible"])
    assert [job.limits.time_limit for job in claim(database, lease_id)] == [3600, 3600]


def test_an_optimum_comes_from_any_experiment_and_goes_with_it(database):
    lease_id = new_lease(database)
    for name, result in (
        ("exp", made_up(44, lower=30)),
        ("timed-out", made_up(42, lower=38)),
        ("proof", made_up(40, lower=40)),
    ):
        store_experiment(database, experiment("FFD", count=1), name)
        assert select(database, "SELECT gap_pct FROM results WHERE experiment = 'exp'") in ([], [(None,)])
        finish(database, lease_id, claim(database, lease_id, name=name), lambda *_: result)  # noqa: B023
    mine = "SELECT optimum, gap_pct, best_bound FROM results WHERE experiment = 'exp'"
    assert select(database, mine) == [(40, 10.0, 40)]
    steering.delete(database, database.experiment_id("proof"))
    assert select(database, mine) == [(None, None, 38)]
    assert select(database, "SELECT count(*) FROM jobs") == [(2,)]


def test_a_worker_holds_one_job_at_a_time_of_those_that_may_be_killing_workers(database):
    store_experiment(database, experiment("FFD", count=4))
    execute(database, f"UPDATE jobs SET losses = {claims.SUSPECT_LOSSES} WHERE id < 4")
    lease_id = new_lease(database)
    assert [job.id for job in claim(database, lease_id)] == [1, 4]
    with database.write() as connection:
        assert claims.claim(connection, lease_id, 1, 5, holds_suspect=True) == []


def test_a_claim_deals_jobs_round_and_a_result_that_cannot_be_stored_costs_no_other(database, tmp_path):
    store_experiment(database, experiment("FFD", count=7))
    store = JobStore(database, WorkerSettings(tmp_path / "cutbench-x-1-y", 3, "/", 24))
    batches = store.claim([{1: 5}, {}, {1: 3}], (), Changes(()), holds_suspect=False)
    assert [[job.id for job in batch] for batch in batches] == [[3, 5, 7], [1], [2, 4, 6]]
    finished = [(Finished.of(job, made_up(2**70 if job.id == 5 else 40)), 0.0) for job in batches[0]]
    store.settle(Changes([1], finished))
    states = select(database, "SELECT state, crashes FROM jobs ORDER BY id")
    assert [state for state, _ in states] == ["running", "queued", "done", "queued", "queued", "queued", "done"]
    assert [crashes for _, crashes in states] == [0, 0, 0, 0, 1, 0, 0]
