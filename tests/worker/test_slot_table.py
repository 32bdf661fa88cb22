"""The dispatcher's state machine, with no socket and no database."""

import pickle
import random

import pytest

from models.job import Limits, Variant
from models.problem.outcome import Status
from models.problem.result import Result
from worker.dispatcher import prefetch, refusals, slot_table
from worker.dispatcher.claims import SUSPECT_LOSSES
from worker.dispatcher.slot_table import SlotState, SlotTable
from worker.jobs.channel import LENGTH
from worker.messages import Finished, Job, Message, Refusal, Report, Setback


class Line(list):
    """Keeps what a slot is sent."""

    closed = False

    def write(self, data):
        self.append(pickle.loads(data[LENGTH.size :]))

    def is_closing(self):
        return self.closed

    def close(self):
        self.closed = True


class Clock:
    now = 100.0

    def monotonic(self):
        return self.now


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    made = Clock()
    for module in (slot_table, prefetch, refusals):
        monkeypatch.setattr(module, "time", made)
    return made


@pytest.fixture
def table():
    return SlotTable()


def job(number, losses=0):
    return Job(number, 1, 1, 1, Variant("FFD", "{}", "", "FFD"), Limits(), 0, 0, losses, "")


def report(finished=(), status=Status.FEASIBLE, unstarted=(), setbacks=(), refused=()):
    results = [Finished.of(job(number), Result(status, 1, "material")) for number in finished]
    return Report(results, list(unstarted), list(setbacks), list(refused))


def ask(table, slot, done=None, turn_over=False):
    table.hear(slot, Message.ASK, done or report(), {1: 1}, turn_over)


def working(table, *numbers):
    table.slots.add(slot := SlotState(Line()))
    ask(table, slot)
    table.take_in([list(map(job, numbers))], [slot])
    return slot


def stored(changes):
    return [entry.job_id for entry, _ in changes.finished]


def test_a_slot_waits_until_a_claim_gives_it_jobs_and_its_results_are_stored_once(table):
    slot = working(table, 1, 2)
    assert (slot.writer, table.asking, table.in_turn) == ([(Message.JOBS, [job(1), job(2)])], [], 1)
    table.hear(slot, Message.REPORT, report([1, 1, 7]))
    changes = table.take_changes()
    assert (stored(changes), changes.in_hand, changes.busy) == ([1], {2}, 1)
    assert stored(table.take_changes()) == []


def test_an_empty_batch_ends_the_turn(table):
    assert working(table).writer == [(Message.JOBS, [])]
    assert table.in_turn == 0


def test_what_a_slot_leaves_undone_goes_back_at_once(table):
    ask(table, working(table, 1, 2, 3), report([1]))
    assert table.urgent
    assert table.take_changes().in_hand == set()


@pytest.mark.parametrize("broker_up", [True, False])
def test_a_turn_ends_only_if_a_message_can_begin_the_next(table, broker_up):
    slot, table.broker_up = working(table, 1), broker_up
    ask(table, slot, report([1]), turn_over=True)
    assert (table.resting, table.asking) == ((1, []) if broker_up else (0, [slot]))


def test_a_failure_waits_in_case_the_worker_is_being_ended(table, clock):
    table.hear(working(table, 1), Message.REPORT, report([1], Status.ERROR))
    changes = table.take_changes()
    assert (stored(changes), changes.in_hand) == ([], {1})
    clock.now += 1
    assert stored(table.take_changes()) == [1]


def test_a_worker_that_is_stopping_blames_no_job(table):
    slot = working(table, 1)
    table.hear(slot, Message.REPORT, report(setbacks=[Setback(1, "crashed", "a signal")]))
    table.hear(slot, Message.STOP)
    assert (table.stopped_by, table.take_changes().setbacks) == (slot, ())


@pytest.mark.parametrize("numbers, counts", [([1], True), ([1, 2], False)])
def test_a_frozen_slot_loses_its_jobs_and_only_a_lone_one_is_blamed(table, numbers, counts):
    frozen, alive, idle = working(table, *numbers), working(table, 9), working(table)
    for _ in range(4):
        assert not frozen.writer.closed
        table.hear(alive, Message.ALIVE)
        table.dismiss_the_frozen(3)
    assert table.slots == {alive, idle}
    assert set(table.take_changes().setbacks) == {Setback(each, "lost", "its slot froze", counts) for each in numbers}


def test_jobs_claimed_for_a_slot_that_has_died_go_back(table):
    ask(table, slot := working(table))
    table.dismiss(slot, "its slot died")
    table.take_in([[job(1)]], [slot])
    assert table.urgent
    assert table.take_changes().in_hand == set()


def test_a_job_that_the_lease_lost_is_revoked_and_its_result_dropped(table):
    slot = working(table, 1, 2, 3)
    table.hear(slot, Message.REPORT, report([1]))
    table.keep_only([3])
    assert slot.writer[-1] == (Message.REVOKE, {2})
    table.hear(slot, Message.REPORT, report([2, 3]))
    assert stored(table.take_changes()) == [3]


def test_a_job_that_comes_again_is_taken_from_the_slot_that_had_it(table):
    first, second = working(table, 1), working(table, 1)
    assert (first.held, second.held, first.writer[-1]) == (set(), {1}, (Message.REVOKE, {1}))


def test_prefetched_jobs_are_handed_out_with_no_claim_until_a_method_is_refused(table):
    slot = working(table, 1)
    table.take_in([[job(2)], [job(3)]], [])
    ask(table, slot, report([1]))
    assert (slot.held, table.prefetch.job_ids) == ({2}, [3])
    ask(table, slot, report(refused=[Refusal(1, "FFD", "no compiler", passing=False)]))
    changes = table.take_changes()
    assert (changes.in_hand, changes.given_up, table.refusals.for_now()) == (set(), {1: "no compiler"}, [1])


def test_it_knows_while_it_holds_a_job_that_may_kill_workers(table):
    ask(table, slot := working(table))
    table.take_in([[job(1, SUSPECT_LOSSES)]], [slot])
    assert table.holds_suspect
    table.hear(slot, Message.REPORT, report([1]))
    assert not table.holds_suspect


@pytest.mark.parametrize("seed", range(20))
def test_in_any_order_of_events_every_job_is_stored_exactly_once(table, clock, seed):
    rng, queue, leased, results = random.Random(seed), list(range(1, 61)), set(), []
    for _ in range(5000):
        clock.now += 0.05
        table.slots |= {SlotState(Line()) for _ in range(3 - len(table.slots))}
        slot, event = rng.choice(sorted(table.slots, key=lambda each: sorted(each.held))), rng.random()
        done = report(sorted(slot.held)[: rng.randint(0, 2)], rng.choice([Status.FEASIBLE, Status.ERROR]))
        if event < 0.45 and slot not in table.asking:
            ask(table, slot, done) if event < 0.3 else table.hear(slot, Message.REPORT, done)
        elif 0.45 < event < 0.7:
            sizes = [rng.randint(1, 3) for _ in table.asking] + [1] * rng.randint(0, 1)
            batches = [[job(queue.pop()) for _ in range(min(size, len(queue)))] for size in sizes]
            leased |= {each.id for batch in batches for each in batch}
            table.take_in(batches, list(table.asking))
        elif 0.7 < event < 0.73:
            table.dismiss(slot, "its slot died")
        elif 0.73 < event < 0.74:  # the lease expires
            queue, leased = [*queue, *leased], set()
            table.keep_only(())
        elif event > 0.74:
            changes = table.take_changes()
            assert {*stored(changes), *changes.in_hand} <= leased
            results += stored(changes)
            queue, leased = [*queue, *leased.difference(stored(changes), changes.in_hand)], set(changes.in_hand)
        in_hand = [*table.prefetch.job_ids, *(number for each in table.slots for number in each.held)]
        assert len(in_hand) == len(set(in_hand))
    assert sorted(results) == list(range(1, 61))
