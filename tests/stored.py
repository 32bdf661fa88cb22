"""Experiments and hand-made results in a real database, stored by the real producer and the real claims."""

import time
from pathlib import Path

import sqlalchemy as sa

from cutbench.analysis.comparing.stored import Comparer, Origin
from models.problem.bars.plan import Plan
from models.problem.outcome import WITH_PLAN, Status
from models.problem.problems import BARS, decode
from models.problem.result import Result
from models.store.tables import InstanceRow, JobRow
from producer.experiment import Experiment
from producer.readers.files.source import Source
from producer.readers.read_options import ReadOptions
from producer.submit import submit
from producer.toml_file import TomlFile
from worker.dispatcher import claims, leases
from worker.dispatcher.environment import environment_id
from worker.messages import Finished
from worker.solve.api.registry import Registry


def store_experiment(database, text, name="exp", folder=Path(), plugins=(), priority=None):
    with Experiment(TomlFile(Source(name, ReadOptions(), text)), folder / f"{name}.toml", Registry(plugins)) as loaded:
        return submit(database, loaded, priority)


def new_lease(database, seconds=24):
    return leases.take(database, "test:1", environment_id(database), seconds)


def claim(database, lease_id, count=10**4, name="exp"):
    experiment_id = database.experiment_id(name)
    with database.write() as connection:
        return claims.claim(connection, lease_id, experiment_id, count, ())


def made_up(bars=None, seconds=1.0, status=None, lower=1):
    """For statistics, which read only the number of bars in a plan."""
    status = Status(status or ("optimal" if bars == lower else "feasible"))
    plan = Plan(((bars, ((1, 1),)),)) if status in WITH_PLAN else None
    times = {"enumerate_s": 0.0, "rank_s": seconds / 4, "solve_s": seconds / 2, "total_s": seconds}
    return Result(status, lower, "search", plan, **times, cost=plan and bars, time_to_best_s=plan and seconds)


def figures_of(job, plan):
    cut_list = decode(job.cut_list)
    return plan and BARS.figures(cut_list, cut_list.to_instance(), plan)


def finish(database, lease_id, jobs, result_for):
    """`result_for(job, number)` gets the instance's number in its experiment. None leaves the job unfinished."""
    with database.read() as connection:
        names = dict(connection.execute(sa.select(JobRow.id, InstanceRow.name).join_from(JobRow, InstanceRow)).all())
    environment = environment_id(database)
    results = [(job, result_for(job, int(names[job.id].rpartition("_")[2] or 0))) for job in jobs]
    done = [Finished.of(job, result, figures_of(job, result.plan)) for job, result in results if result]
    for entry in done:
        entry.row.update(environment_id=environment, finished_at=time.time())
    with database.write() as connection:
        claims.store(database, connection, done, claims.held_jobs(connection, lease_id))


def store_results(database, text, table, name="exp"):
    """`table` gives each method's result for each instance: one, a list with one for each seed, or None."""

    def result_for(job, number):
        entry = table[job.variant.label][number]
        return entry[job.seed] if isinstance(entry, list) else entry

    store_experiment(database, text, name)
    lease_id = new_lease(database)
    while jobs := claim(database, lease_id, name=name):
        finish(database, lease_id, jobs, result_for)
    leases.end(database)
    return database.experiment_id(name)


def select(database, sql):
    with database.read() as connection:
        return [tuple(row) for row in connection.execute(sa.text(sql))]


def execute(database, sql):
    with database.write() as connection:
        connection.execute(sa.text(sql))


def compare_stored(database, baseline, candidate, **choices):
    """Each side is an experiment and a method."""
    return Comparer(Origin(database, baseline[0]), Origin(database, candidate[0]), **choices).compare(
        baseline[1], candidate[1]
    )
