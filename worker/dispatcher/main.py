"""A clerk's routine: claim for the slots that wait, store, beat, and wake idle slots when there is work."""

import asyncio
import faulthandler
import logging
import math
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from models.errors import CutbenchError
from models.queue import BrokerDown, Queue
from models.store.database import Database
from worker.dispatcher.job_store import BEATS_A_LEASE, Ledger
from worker.dispatcher.leases import LeaseLost
from worker.dispatcher.slot_table import Desk
from worker.logs import hide_passwords_in_logs, log_plainly
from worker.messages import Tell
from worker.settings import WorkerSettings

# Claims and stores are spaced out, so that each serves many slots. Few slots do not wait for each other.
_CLAIM_GAP_A_SLOT_S, _LONGEST_CLAIM_GAP_S = 0.0005, 0.03
_STORE_GAP_A_SLOT_S, _LONGEST_STORE_GAP_S = 0.01, 0.5
_LOOK_S = 1.0
_SUBMISSION_PATIENCE_S = 30
_STOP_S = 5
_LEASES_STUCK = 5
_log = logging.getLogger(__name__)
T = TypeVar("T")


class Clerk:
    def __init__(self, database: Database, settings: WorkerSettings) -> None:
        self._settings, self._desk, self._ledger = settings, Desk(), Ledger(database, settings)
        self._queue = Queue(os.environ["CUTBENCH_BROKER"])
        self._database_thread = ThreadPoolExecutor(1)
        self._last_claim = self._last_store = self._last_beat = self._last_look = -math.inf
        self._last_work = time.monotonic()
        self._to_wake: list[int] = []
        self._wake_now = asyncio.Event()
        self._nowhere = os.open(os.devnull, os.O_WRONLY)

    async def run(self, listener: socket.socket) -> None:
        """Until it is told to stop."""
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, self._stop)
        await asyncio.start_unix_server(self._desk.attend, sock=listener, backlog=socket.SOMAXCONN)
        self._end_if_stuck()
        duties = [asyncio.create_task(duty) for duty in (self._keep_the_books(), self._wake_slots())]
        done, _ = await asyncio.wait(duties, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()

    def _end_if_stuck(self) -> None:
        """A timer outside the interpreter ends a clerk whose loop has stopped turning, so that it is replaced."""
        faulthandler.dump_traceback_later(_LEASES_STUCK * self._settings.lease_s, exit=True, file=self._nowhere)
        asyncio.get_running_loop().call_later(self._settings.lease_s / 2, self._end_if_stuck)

    def _stop(self) -> None:
        self._desk.stopping = True
        self._desk.changed.set()
        asyncio.get_running_loop().call_later(_STOP_S, os._exit, 0)  # the database may be down

    async def _in_database(self, action: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._database_thread, action, *arguments)

    async def _keep_the_books(self) -> None:
        desk = self._desk
        await self._in_database(self._ledger.open)
        while not desk.stopping:
            desk.changed.clear()
            if desk.resting:
                self._wake_now.set()
            due_at, duty = min(self._duties(), key=lambda each: each[0])
            try:
                if (wait_s := due_at - time.monotonic()) <= 0:
                    await duty()
                else:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(desk.changed.wait(), wait_s)
            except LeaseLost as loss:
                _log.warning("%s; it starts afresh", loss)
                desk.keep_only(())
        with suppress(LeaseLost):
            await self._settle()
        await self._in_database(self._ledger.close)
        if desk.stopped_by:
            desk.stopped_by.send(Tell.STOP)

    def _duties(self) -> list[tuple[float, Callable[[], Any]]]:
        """Each with the time at which it is due."""
        desk, working = self._desk, self._desk.in_turn
        duties = [(self._last_beat + self._settings.lease_s / BEATS_A_LEASE, self._beat)]
        if stale_at := desk.reserve.stale_at:
            duties.append((stale_at, self._give_back_reserve))
        if desk.asking or desk.reserve.runs_low():
            gap_s = min(working * _CLAIM_GAP_A_SLOT_S, _LONGEST_CLAIM_GAP_S)
            duties.append((self._last_claim + gap_s, self._claim))
        if desk.urgent or desk.has_results:
            gap_s = min(max(working, 1) * _STORE_GAP_A_SLOT_S, _LONGEST_STORE_GAP_S)
            duties.append(
                (self._last_store + (min(gap_s, _LONGEST_CLAIM_GAP_S) if desk.urgent else gap_s), self._settle)
            )
        if working < self._settings.slots:
            duties.append((self._last_look + _LOOK_S, self._look))
        return duties

    async def _claim(self) -> None:
        desk, asking = self._desk, list(self._desk.asking)
        self._last_claim = time.monotonic()
        sizes = [*(seat.sizes for seat in asking), *desk.reserve.wanted()]
        state = desk.state(about_to_work=len(asking))
        batches = await self._in_database(self._ledger.claim, sizes, desk.refusals.for_now(), state, desk.holds_suspect)
        desk.take_in(batches, asking)
        desk.urgent = desk.urgent or not all(batches[: len(asking)])  # or the lease would show them as busy
        if any(batches):
            self._last_work = time.monotonic()

    async def _give_back_reserve(self) -> None:
        self._desk.urgent = self._desk.reserve.empty()

    async def _beat(self) -> None:
        self._desk.dismiss_the_frozen(BEATS_A_LEASE)
        await self._settle()
        self._last_beat = time.monotonic()

    async def _settle(self) -> None:
        desk = self._desk
        self._last_store, entries = time.monotonic(), desk.take_entries()
        try:
            desk.keep_only(await self._in_database(self._ledger.settle, entries), among=entries.in_hand)
        except LeaseLost:
            desk.refusals.news = {**entries.faults, **desk.refusals.news}
            raise
        if not desk.in_turn and not desk.has_results:
            await self._in_database(self._ledger.make_whole)
        if entries.gave_back:
            self._last_look = -math.inf

    async def _look(self) -> None:
        """One look a second serves all the idle slots."""
        desk, idle = self._desk, self._settings.slots - self._desk.in_turn
        self._last_look = time.monotonic()
        self._to_wake = await self._in_database(self._ledger.look, idle, desk.refusals.for_now())
        if self._to_wake:
            self._wake_now.set()
        if self._settings.until_empty and idle == self._settings.slots and await self._is_drained():
            self._settings.drained_file.touch()

    async def _is_drained(self) -> bool:
        desk = self._desk
        if await self._in_database(self._ledger.look, 1, list(desk.refusals.given_up())):
            return False
        doubtful_worker, submitting = await self._in_database(self._ledger.outlook)
        submitting = submitting and time.monotonic() - self._last_work < _SUBMISSION_PATIENCE_S
        return not (doubtful_worker or submitting or desk.in_turn or desk.has_results or desk.urgent)

    async def _wake_slots(self) -> None:
        """Apart from the books, which a broker that hangs must not hold up."""
        desk = self._desk
        while True:
            await self._wake_now.wait()
            self._wake_now.clear()
            rested, found, self._to_wake, desk.resting = [desk.last_job_id] * desk.resting, self._to_wake, [], 0
            try:
                await asyncio.to_thread(self._send, rested, found)
            except BrokerDown as error:
                if desk.broker_up:
                    _log.warning("%s; waiting for it", error)
                desk.broker_up = False
                asyncio.get_running_loop().call_later(_LOOK_S, self._wake_now.set)
            else:
                desk.broker_up = True

    def _send(self, rested: list[int], found: list[int]) -> None:
        """To this worker's own queue. On the common one, a worker that cannot run the jobs could take them all."""
        own = self._settings.queue
        if found or not rested:
            found = found[: max(0, len(found) - len(rested) - self._queue.waiting(own))]
        self._queue.nudge([*rested, *found], own)


def main() -> None:
    log_plainly()
    hide_passwords_in_logs()
    settings, status = WorkerSettings.from_environment(), 0
    try:
        loop = asyncio.new_event_loop()
        loop.run_until_complete(Clerk(Database(), settings).run(socket.socket(fileno=int(sys.argv[1]))))
    except CutbenchError as error:
        status = settings.give_up(error)
    except Exception:
        status = 1
        _log.exception("the worker's clerk failed")
    os._exit(status)  # a thread may be waiting for a server


if __name__ == "__main__":
    main()
