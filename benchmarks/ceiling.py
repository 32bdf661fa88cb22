"""The most jobs a second that the database and the broker can carry, with no solving at all."""

import time
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import cutbench, scratch, timed, tiny_experiment
from models.problem.outcome import Status
from models.problem.plan import Plan
from models.problem.result import Result
from models.queue import Queue
from models.store import backlog
from models.store.database import Database
from tests.servers import Postgres, Redis
from worker import claims, leases
from worker.environment import environment_id

SECONDS = 4
RESULT = Result(Status.FEASIBLE, 1, "material", Plan(tuple((9, ((3000 + n, 1), (2000, 3))) for n in range(6))))


def drain(db: str, batch: int) -> int:
    """A slot's transactions, and nothing else."""
    with Database(db) as database:
        environment = environment_id(database)
        lease_id, done, until = leases.take(database, "benchmark", environment, 60), 0, time.monotonic() + SECONDS
        while time.monotonic() < until:
            with database.write() as connection:
                leases.renew(database, connection, lease_id, {})
                leases.hand_back(connection, lease_id)
                jobs = claims.claim(connection, lease_id, backlog.experiments_in_turn(connection)[0], batch, ())
            claims.store(database, lease_id, [claims.Finished(job, RESULT, 0.0, environment) for job in jobs])
            done += len(jobs)
        return done


def heartbeats(db: str) -> int:
    with Database(db) as database:
        lease_id, done, until = (
            leases.take(database, "benchmark", environment_id(database), 60),
            0,
            time.monotonic() + SECONDS,
        )
        while time.monotonic() < until:
            with database.write() as connection:
                leases.renew(database, connection, lease_id, {})
                leases.held_jobs(connection, lease_id)
                leases.sweep(database, connection, 0)
            done += 1
        return done


def main() -> None:
    with scratch() as folder, Redis() as broker, Postgres(durable=True) as postgres, ProcessPoolExecutor(2) as pool:
        queue = Queue(broker.url)
        print(f"broker: {2000 / timed(lambda: queue.nudge(range(2000))):,.0f} messages a second from one sender")
        for name, db in (("SQLite", str(folder / "ceiling.db")), ("PostgreSQL", postgres.new_database())):
            cutbench("submit", tiny_experiment(folder, 150_000), "--db", db)
            beats = sum(pool.map(heartbeats, [db] * 2)) / SECONDS
            rates = {batch: sum(pool.map(drain, [db] * 2, [batch] * 2)) / SECONDS for batch in (1, 3, 1000)}
            print(f"{name}: {beats:,.0f} heartbeats a second; jobs a second by batch size: {rates}")
            for job_s, batch in ((0.1, 3), (1, 1), (60, 1)):  # a slot also beats every 3 s
                print(f"  feeds {1 / (1 / job_s / rates[batch] + 1 / 3 / beats):,.0f} slots at {job_s} s a job")


if __name__ == "__main__":
    main()
