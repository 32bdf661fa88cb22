"""The most slots that one database feeds on jobs of 1 s: python -m benchmarks.ceiling [SLOTS A WORKER].

The dispatchers and the servers are real. The slots are simulated: one process speaks for all, and solves nothing.
"""

import asyncio
import os
import pickle
import random
import socket
import sys
import time
from contextlib import ExitStack

from benchmarks.common import cutbench, scratch, tiny_experiment
from models.problem.bars.plan import Plan
from models.problem.outcome import Status
from models.problem.result import Result
from models.tether import TetheredProcess, python_module, scratch_folder
from tests.servers import Postgres, Redis
from worker.jobs.channel import LENGTH, framed
from worker.messages import Finished, Message, Report
from worker.settings import WorkerSettings

WARM_UP_S, SECONDS = 5, 15
PLAN = Plan(tuple((9, ((3000 + n, 1), (2000, 3))) for n in range(6)))
RESULT = Result(Status.FEASIBLE, 1, "material", PLAN, cost=PLAN.bars)


async def slot(settings: WorkerSettings, ends: list[float]) -> None:
    await asyncio.sleep(random.random())
    reader, writer = await asyncio.open_unix_connection(settings.dispatcher_socket)
    finished: list[Finished] = []
    while True:
        writer.write(framed(Message.ASK, Report(finished, [], [], []), {}, False))
        (size,) = LENGTH.unpack(await reader.readexactly(LENGTH.size))
        _, (job,) = pickle.loads(await reader.readexactly(size))
        await asyncio.sleep(1)
        finished = [Finished.of(job, RESULT)]
        ends.append(time.monotonic())


async def busy_share(workers: list[WorkerSettings]) -> float:
    ends: list[float] = []
    slots = [asyncio.create_task(slot(settings, ends)) for settings in workers for _ in range(settings.slots)]
    await asyncio.sleep(WARM_UP_S + len(workers))
    began = time.monotonic()
    await asyncio.sleep(SECONDS)
    assert not any(task.done() for task in slots)
    return sum(end > began for end in ends) / (time.monotonic() - began) / len(slots)


def measure(db: str, broker: Redis, workers: int, slots: int) -> float:
    with ExitStack() as stack:
        all_settings = [WorkerSettings(scratch_folder(), slots, "/", 24.0) for _ in range(workers)]
        for settings in all_settings:
            listener = stack.enter_context(
                socket.create_server(str(settings.dispatcher_socket), family=socket.AF_UNIX, backlog=slots)
            )
            variables = os.environ | settings.save() | {"CUTBENCH_DB": db, "CUTBENCH_BROKER": broker.url}
            command = python_module("worker.dispatcher.main", str(listener.fileno()))
            dispatcher = TetheredProcess(command, folder=settings.scratch, env=variables, pass_fds=[listener.fileno()])
            stack.callback(dispatcher.stop)
            stack.callback(dispatcher.process.wait)
            stack.callback(dispatcher.process.terminate)
        return asyncio.run(busy_share(all_settings))


def main(slots: int = 128) -> None:
    with scratch() as folder, Redis() as broker, Postgres(durable=True) as postgres:
        for name, db in (("SQLite", str(folder / "ceiling.db")), ("PostgreSQL", postgres.new_database())):
            cutbench("submit", tiny_experiment(folder, 400_000), "--db", db)
            for workers in (6, 10, 14, 20, 28):
                share = measure(db, broker, workers, slots)
                print(f"{name}: {workers} workers, {workers * slots:,} simulated slots, {100 * share:.1f}% busy")
                if share < 0.9:
                    break


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
