"""Tiny FFD jobs, from submit to stored result, against bare no-op Celery tasks. Two slots each, already up."""

import os
import sys
import time
from pathlib import Path

from benchmarks.common import CUTBENCH, cutbench, running, scratch, timed, tiny_experiment
from cutbench.experiments.progress import has_unfinished, read_progress, read_workers
from models.store.database import Database
from tests.servers import Postgres, Redis, wait_until

JOBS, TASKS = 100_000, 15_000


def bare_celery(broker: Redis) -> float:
    os.environ["NOOP_BROKER"] = broker.url
    from benchmarks.noop_celery import app, noop

    def send_and_drain(count: int) -> None:
        with app.producer_or_acquire() as producer:
            for job_id in range(count):
                noop.apply_async((job_id,), producer=producer)
        wait_until(lambda: not broker.client.llen("celery"))

    flags = ["-c", "2", "--without-mingle", "--without-gossip", "--without-heartbeat"]
    with running(sys.executable, "-m", "celery", "-q", "-A", "benchmarks.noop_celery", "worker", *flags):
        send_and_drain(100)
        return TASKS / timed(lambda: send_and_drain(TASKS))


def through_cutbench(folder: Path, db: str, broker: Redis) -> float:
    places = ("--db", db, "--broker", broker.url)
    with Database.open(db, create=True) as database, running(CUTBENCH, "worker", "--concurrency", 2, *places):
        wait_until(lambda: sum(worker.slots for worker in read_workers(database)) == 2)
        time.sleep(1)

        def submit_and_wait() -> None:
            cutbench("submit", tiny_experiment(folder, JOBS), *places)
            wait_until(lambda: not has_unfinished(database), 600, every=0.1)

        seconds = timed(submit_and_wait)
        assert read_progress(database)[0].states["done"] == JOBS
    return JOBS / seconds


def main() -> None:
    with scratch() as folder, Redis() as broker, Postgres(durable=True) as postgres:
        print(f"bare Celery: {(bare := bare_celery(broker)):,.0f} tasks a second")
        for name, db in (("SQLite", str(folder / "speed.db")), ("PostgreSQL", postgres.new_database())):
            rate = through_cutbench(folder, db, broker)
            print(f"cutbench on {name}: {rate:,.0f} jobs a second, {rate / bare:.2f} times bare Celery")


if __name__ == "__main__":
    main()
