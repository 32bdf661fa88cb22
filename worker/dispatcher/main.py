"""The dispatcher's loop: claim for the slots that wait, store, beat, and wake idle slots when there is work."""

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
from worker.dispatcher.job_store import BEATS_A_LEASE, JobStore
from worker.dispatcher.leases import LeaseLost
from worker.dispatcher.refusals import Refusals
from worker.dispatcher.slot_table import SlotTable
from worker.logs import hide_passwords_in_logs, log_plainly
from worker.messages import Message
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


class Dispatcher:
    def __init__(self, settings: WorkerSettings) -> None:
        self._settings, self._table = settings, SlotTable()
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
        await asyncio.start_unix_server(self._table.attend, sock=listener, backlog=socket.SOMAXCONN)
        self._end_if_stuck()
        duties = [asyncio.create_task(duty) for duty in (self._follow_settings(), self._wake_slots())]
        done, _ = await asyncio.wait(duties, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()

    def _end_if_stuck(self) -> None:
        """A timer outside the interpreter ends a dispatcher whose loop has stopped turning, so that it is replaced."""
        faulthandler.dump_traceback_later(_LEASES_STUCK * self._settings.lease_s, exit=True, file=self._nowhere)
        asyncio.get_running_loop().call_later(self._settings.lease_s / 2, self._end_if_stuck)

    def _stop(self) -> None:
        self._table.stopping, self._table.reloading = True, False
        self._table.changed.set()
        asyncio.get_running_loop().call_later(_STOP_S, os._exit, 0)  # the database may be down

    async def _in_database(self, action: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._database_thread, action, *arguments)

    async def _follow_settings(self) -> None:
        table = self._table
        while True:
            await (self._pause() if self._settings.paused else self._serve_slots())
            if table.stopped_by:
                table.stopped_by.send(Message.STOP, not (table.reloading and table.refusals.given_up()))
            if not table.reloading:
                return
            table.keep_only(())
            table.stopping, table.stopped_by, table.refusals = False, None, Refusals()
            self._settings, self._last_look = self._settings.latest(), -math.inf

    async def _pause(self) -> None:
        while not self._table.stopping:
            self._table.changed.clear()
            self._table.send_home()
            await self._table.changed.wait()

    async def _serve_slots(self) -> None:
        self._store = JobStore(database := Database(), self._settings)
        table = self._table
        await self._in_database(self._store.open)
        while not table.stopping:
            table.changed.clear()
            if table.resting:
                self._wake_now.set()
            due_at, duty = min(self._duties(), key=lambda each: each[0])
            try:
                if (wait_s := due_at - time.monotonic()) <= 0:
                    await duty()
                else:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(table.changed.wait(), wait_s)
            except LeaseLost as loss:
                _log.warning("%s; it starts afresh", loss)
                table.keep_only(())
        with suppress(LeaseLost):
            await self._settle()
        await self._in_database(self._store.close)
        await self._in_database(database.__exit__)

    def _duties(self) -> list[tuple[float, Callable[[], Any]]]:
        """Each with the time at which it is due."""
        table, working = self._table, self._table.in_turn
        duties = [(self._last_beat + self._settings.lease_s / BEATS_A_LEASE, self._beat)]
        if stale_at := table.prefetch.stale_at:
            duties.append((stale_at, self._give_back_prefetch))
        if table.asking or table.prefetch.runs_low():
            gap_s = min(working * _CLAIM_GAP_A_SLOT_S, _LONGEST_CLAIM_GAP_S)
            duties.append((self._last_claim + gap_s, self._claim))
        if table.urgent or table.has_results:
            gap_s = min(max(working, 1) * _STORE_GAP_A_SLOT_S, _LONGEST_STORE_GAP_S)
            duties.append(
                (self._last_store + (min(gap_s, _LONGEST_CLAIM_GAP_S) if table.urgent else gap_s), self._settle)
            )
        if working < self._settings.slots:
            duties.append((self._last_look + _LOOK_S, self._look))
        return duties

    async def _claim(self) -> None:
        table, asking = self._table, list(self._table.asking)
        self._last_claim = time.monotonic()
        sizes = [*(slot.sizes for slot in asking), *table.prefetch.wanted()]
        state = table.state(about_to_work=len(asking))
        batches = await self._in_database(
            self._store.claim, sizes, table.refusals.for_now(), state, table.holds_suspect
        )
        table.take_in(batches, asking)
        table.urgent = table.urgent or not all(batches[: len(asking)])  # or the lease would show them as busy
        if any(batches):
            self._last_work = time.monotonic()

    async def _give_back_prefetch(self) -> None:
        self._table.urgent = self._table.prefetch.empty()

    async def _beat(self) -> None:
        self._table.dismiss_the_frozen(BEATS_A_LEASE)
        await self._settle()
        self._last_beat = time.monotonic()

    async def _settle(self) -> None:
        table = self._table
        self._last_store, changes = time.monotonic(), table.take_changes()
        try:
            table.keep_only(await self._in_database(self._store.settle, changes), among=changes.in_hand)
        except LeaseLost:
            table.refusals.news = {**changes.faults, **table.refusals.news}
            raise
        if not table.in_turn and not table.has_results:
            await self._in_database(self._store.make_whole)
        if changes.gave_back:
            self._last_look = -math.inf

    async def _look(self) -> None:
        """One look a second serves all the idle slots."""
        table, idle = self._table, self._settings.slots - self._table.in_turn
        self._last_look = time.monotonic()
        self._to_wake = await self._in_database(self._store.look, idle, table.refusals.for_now())
        if self._to_wake:
            self._wake_now.set()
        if self._settings.until_empty and idle == self._settings.slots and await self._is_drained():
            self._settings.drained_file.touch()

    async def _is_drained(self) -> bool:
        table = self._table
        if await self._in_database(self._store.look, 1, list(table.refusals.given_up())):
            return False
        doubtful_worker, submitting = await self._in_database(self._store.outlook)
        submitting = submitting and time.monotonic() - self._last_work < _SUBMISSION_PATIENCE_S
        return not (doubtful_worker or submitting or table.in_turn or table.has_results or table.urgent)

    async def _wake_slots(self) -> None:
        """Apart from claiming and storing, which a broker that hangs must not hold up."""
        table = self._table
        while True:
            await self._wake_now.wait()
            self._wake_now.clear()
            rested, found, self._to_wake, table.resting = [table.last_job_id] * table.resting, self._to_wake, [], 0
            try:
                await asyncio.to_thread(self._send, rested, found)
            except BrokerDown as error:
                if table.broker_up:
                    _log.warning("%s; waiting for it", error)
                table.broker_up = False
                asyncio.get_running_loop().call_later(_LOOK_S, self._wake_now.set)
            else:
                table.broker_up = True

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
        loop.run_until_complete(Dispatcher(settings).run(socket.socket(fileno=int(sys.argv[1]))))
    except CutbenchError as error:
        status = settings.give_up(error)
    except Exception:
        status = 1
        _log.exception("the worker's dispatcher failed")
    os._exit(status)  # a thread may be waiting for a server


if __name__ == "__main__":
    main()
