"""What a dispatcher knows of its slots: which jobs each holds, which wait for more, and what is not yet stored."""

import asyncio
import pickle
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from models.problem.outcome import Status
from worker.dispatcher.claims import SUSPECT_LOSSES
from worker.dispatcher.job_store import Changes
from worker.dispatcher.prefetch import Prefetch
from worker.dispatcher.refusals import Refusals
from worker.jobs.channel import LENGTH, framed
from worker.messages import Finished, Job, Message, Report, Setback

# A scheduler that ends a worker signals all its processes at once, and a job whose solver goes first seems to fail.
_DOUBT_S = 0.5
_DOUBTED = (Status.ERROR, Status.INVALID)


@dataclass(eq=False)
class SlotState:
    writer: asyncio.StreamWriter
    held: set[int] = field(default_factory=set)
    sizes: Mapping[int, int] = field(default_factory=dict)
    in_turn: bool = False
    silent_beats: int = 0

    def send(self, *message: object) -> None:
        if not self.writer.is_closing():
            self.writer.write(framed(*message))


class SlotTable:
    def __init__(self) -> None:
        self.slots: set[SlotState] = set()
        self.asking: list[SlotState] = []
        self.refusals, self.prefetch = Refusals(), Prefetch()
        self.changed = asyncio.Event()
        self.stopping = self.reloading = False
        self.stopped_by: SlotState | None = None
        self.urgent = False
        """There is news besides results, such as jobs that are to go back to the queue."""
        self.broker_up = True
        self.resting = 0
        """Slots whose turn has just ended though there may be work, and that need a message to begin the next."""
        self.last_job_id = 1
        self._finished: dict[int, tuple[Finished, float]] = {}
        self._setbacks: list[Setback] = []
        self._suspect: int | None = None

    @property
    def in_turn(self) -> int:
        return sum([slot.in_turn for slot in self.slots])

    @property
    def holds_suspect(self) -> bool:
        return bool(self._suspect) and self._suspect in self._in_hand()

    def _in_hand(self) -> set[int]:
        return set(self.prefetch.job_ids).union(*(slot.held for slot in self.slots))

    @property
    def has_results(self) -> bool:
        return bool(self._finished)

    async def attend(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.slots.add(slot := SlotState(writer))
        try:
            while True:
                (size,) = LENGTH.unpack(await reader.readexactly(LENGTH.size))
                self.hear(slot, *pickle.loads(await reader.readexactly(size)))
        except (EOFError, OSError):
            self.dismiss(slot, "its slot died")

    def hear(self, slot: SlotState, kind: str, *rest: Any) -> None:
        slot.silent_beats = 0
        if kind in (Message.STOP, Message.RELOAD):
            self.stopping, self.stopped_by, self.reloading = True, slot, kind == Message.RELOAD
        if kind in (Message.REPORT, Message.ASK):
            self._take_report(slot, rest[0])
        if kind == Message.ASK:
            self._take_ask(slot, *rest[1:])
        if kind != Message.ALIVE:
            self.changed.set()

    def _take_report(self, slot: SlotState, report: Report) -> None:
        now, held = time.monotonic(), slot.held
        for refusal in report.refusals:
            self.refusals.add(refusal)
            self.prefetch.empty()
        for entry in report.finished:
            if entry.job_id in held:
                held.remove(entry.job_id)
                self._finished[entry.job_id] = (entry, now)
                self.refusals.note_result(entry.variant_id)
        self._setbacks += [setback for setback in report.setbacks if setback.job_id in held]
        held.difference_update(report.unstarted, [setback.job_id for setback in report.setbacks])
        self.urgent = self.urgent or bool(report.unstarted or report.setbacks or report.refusals)

    def _take_ask(self, slot: SlotState, sizes: Mapping[int, int], turn_over: bool) -> None:
        self.urgent = self.urgent or bool(slot.held)
        slot.held.clear()
        slot.sizes, slot.in_turn = sizes, True
        if turn_over and self.broker_up:  # while the broker is down, a turn just goes on
            self.resting += 1
            self.hand_out(slot, [])
            return
        self.prefetch.note_request(sizes)
        if not self.stopping and (batch := self.prefetch.give(sizes)):
            self.hand_out(slot, batch)
        else:
            self.asking.append(slot)

    def take_in(self, batches: list[list[Job]], asking: list[SlotState]) -> None:
        """The first batches are for those slots, and the rest are prefetched."""
        jobs = [job for batch in batches for job in batch]
        self._revoke({job.id for job in jobs})  # cancelled and queued again, all between two heartbeats
        self._suspect = next((job.id for job in jobs if job.losses >= SUSPECT_LOSSES), self._suspect)
        self.last_job_id = jobs[-1].id if jobs else self.last_job_id
        self.prefetch.fill(batches[len(asking) :], dry=not all(batches))
        late, self.asking = [slot for slot in self.asking if slot not in asking], []
        for slot, batch in zip(asking, batches, strict=False):
            self.hand_out(slot, batch)
        for slot in late:
            spare = self.prefetch.give(slot.sizes)
            self.hand_out(slot, spare) if spare else self.asking.append(slot)

    def hand_out(self, slot: SlotState, jobs: list[Job]) -> None:
        if slot not in self.slots:
            self.urgent = True
            return
        slot.held, slot.in_turn, slot.silent_beats = {job.id for job in jobs}, bool(jobs), 0
        slot.send(Message.JOBS, jobs)

    def send_home(self) -> None:
        """End the turns of those that ask for jobs."""
        asking, self.asking = self.asking, []
        for slot in asking:
            self.hand_out(slot, [])

    def dismiss(self, slot: SlotState, cause: str) -> None:
        # Of a batch we cannot tell which job was running, so only a job held alone can be to blame.
        self._setbacks += [Setback(job_id, "lost", cause, counts=len(slot.held) == 1) for job_id in slot.held]
        self.urgent, slot.held = self.urgent or bool(slot.held), set()
        self.slots.discard(slot)
        self.asking = [other for other in self.asking if other is not slot]
        slot.writer.close()
        self.changed.set()

    def dismiss_the_frozen(self, beats: int) -> None:
        """Call this at each heartbeat. Counting those, not seconds, blames no slot for a pause of our own."""
        for slot in list(self.slots):
            slot.silent_beats = slot.silent_beats + 1 if slot.held else 0
            if slot.silent_beats > beats:
                self.dismiss(slot, "its slot froze")

    def state(self, about_to_work: int = 0) -> Changes:
        busy = sum([bool(slot.held) for slot in self.slots]) + about_to_work
        return Changes((), given_up=self.refusals.given_up(), busy=busy)

    def take_changes(self) -> Changes:
        """All that is ready to be stored. When stopping, what is in doubt is left to run again."""
        changes, settled = self.state(), time.monotonic() - _DOUBT_S
        in_doubt = {
            job_id: (entry, at)
            for job_id, (entry, at) in self._finished.items()
            if entry.row["status"] in _DOUBTED and at > settled
        }
        changes.finished = [each for job_id, each in self._finished.items() if job_id not in in_doubt]
        changes.in_hand = self._in_hand().union(in_doubt)
        changes.setbacks, changes.faults = () if self.stopping else self._setbacks, self.refusals.news
        self._finished, self._setbacks, self.refusals.news, self.urgent = in_doubt, [], {}, False
        return changes

    def keep_only(self, held: Collection[int], among: Collection[int] | None = None) -> None:
        """The lease holds no others: they were cancelled, or went to another worker."""
        if among is None:
            among = self._in_hand().union(self._finished, [setback.job_id for setback in self._setbacks])
        self._revoke(set(among).difference(held))

    def _revoke(self, ids: set[int]) -> None:
        if not ids.isdisjoint(self.prefetch.job_ids):
            self.urgent = self.prefetch.empty()
        for slot in self.slots if ids else ():
            if revoked := slot.held & ids:
                slot.held -= revoked
                slot.send(Message.REVOKE, revoked)
        for job_id in ids.intersection(self._finished):
            del self._finished[job_id]
        if self._setbacks:
            self._setbacks = [setback for setback in self._setbacks if setback.job_id not in ids]
