"""A beam search for a plan among listed patterns. It keeps the states that are believed to leave the most plans."""

from collections.abc import Generator

import numpy as np

from worker.solve.arrays import Floats, IndexedPlan, Ints
from worker.solve.bars.branch_and_price.zero_waste.belief_propagation import (
    BARS,
    END,
    FACTS,
    PARENT,
    SPARE,
    TAKEN_END,
    Level,
    Moves,
    Scratch,
    advance,
)
from worker.solve.bars.branch_and_price.zero_waste.listing import Listing

_SWEEPS = 4
_ROOT_SWEEPS = 10
_WIDEST_FROM = 0.6  # of the patterns gone. Before that a plan is rarely lost
_LEANING = 0.1
_NO_MOVE = Moves(np.array([1]), np.array([-1]), np.zeros(1))


class Beam:
    def __init__(self, listing: Listing, demands: Ints, bars: int, spare: int) -> None:
        # Shuffled, since an update must wait for the one before if they share a piece.
        listing = listing.only(np.random.default_rng(0).permutation(len(listing.sizes)))
        self.listing, self._types, self._bars = listing, len(demands), bars
        self._root = root = self._level(len(listing.sizes), 1)
        root.patterns[:], root.messages[:], root.demands[1] = np.arange(len(listing.sizes)), 1.0, demands
        root.facts[1, [END, SPARE, BARS]] = len(listing.sizes), spare, bars
        root.thrifts[1] = np.log1p(bars / spare) if spare else 0.0
        self.work_to_settle = (_ROOT_SWEEPS + 3) * len(listing.sizes) + 2000
        self.is_spent = False
        """Whether a search had room for all its states, so that a wider one would find no more."""
        self._salts = np.random.default_rng(0).integers(0, 2**63, len(demands))

    def _level(self, slots: int, states: int) -> Level:
        return Level(
            np.empty(slots, np.uint32),
            np.empty((slots, self.listing.pieces.shape[1])),
            np.empty((states + 1, self._types), np.int32),
            np.zeros((states + 1, FACTS), np.int64),
            np.empty(states + 1),
            np.empty(4 * states + self._bars + 2, np.int64),
        )

    def _scratch(self, states: int) -> Scratch:
        copies, others = np.zeros(len(self.listing.sizes)), np.empty(self.listing.pieces.shape[1])
        (sums, shares, sureness), choices = np.empty((3, self._types)), np.empty(self._types, np.int64)
        seen = np.zeros(16 << states.bit_length(), np.int64)
        return Scratch(copies, others, sums, shares, sureness, np.zeros(self._types), choices, self._salts, seen)

    def settle(self) -> Floats:
        """Bring the first messages nearer to rest. Returns how often each pattern is expected."""
        slots = len(self.listing.sizes)
        level, scratch, beliefs = self._level(slots, 1), self._scratch(1), np.zeros(slots)
        states, count, *_ = advance(
            self.listing, self._root, _NO_MOVE, level, _moves(slots), scratch, _ROOT_SWEEPS, slots + 1
        )
        if states and count >= 0:
            alive = level.patterns[: level.facts[1, END]]
            self._root.messages[alive], self._root.thrifts[1] = level.messages[: len(alive)], level.thrifts[1]
            firsts = self.listing.pieces[alive, 0]
            beliefs[alive] = scratch.copies[: len(alive)] * level.messages[: len(alive), 0] / scratch.sums[firsts]
        np.add.at(beliefs, level.taken[: level.facts[1, TAKEN_END]], 1)
        return beliefs

    def search(self, room: int, rng: np.random.Generator) -> Generator[int, None, IndexedPlan | None]:
        """Yields its work. A level has up to `room` for its states' patterns, so the beam widens as they shrink."""
        slots, most_states = 2 * room + len(self.listing.sizes), 16 * room // self._types + 2
        levels, following = [self._level(slots, most_states) for _ in range(2)], _moves(slots)
        parents, moves, scratch = self._root, _NO_MOVE, self._scratch(most_states)
        history: list[tuple[np.ndarray, np.ndarray]] = []
        crowded, scratch.leanings[:] = False, _LEANING * rng.random(self._types)
        while len(moves.states):
            level = levels[len(history) % 2]
            scratch.seen[:] = 0
            gone = 1 - parents.facts[1, END] / len(self.listing.sizes)
            now = max(int(room * min(1.0, gone / _WIDEST_FROM) ** 1.5), min(room, 2 * len(self.listing.sizes)))
            states, count, work, full = advance(self.listing, parents, moves, level, following, scratch, _SWEEPS, now)
            crowded |= full
            facts = level.facts[: states + 1, [PARENT, TAKEN_END]].astype(np.int32)
            history.append((facts, level.taken[: facts[-1, 1]].astype(np.int32)))
            if count < 0:
                return self._plan(history, states)
            yield work + 1000
            order = np.argsort(-following.scores[:count], kind="stable")
            parents, moves = level, Moves(following.states[order], following.patterns[order], following.scores[order])
        self.is_spent = not crowded
        return None

    def _plan(self, history: list[tuple[np.ndarray, np.ndarray]], state: int) -> IndexedPlan:
        bars = []
        for facts, taken in reversed(history):
            bars += [(1, self.listing.pattern(row)) for row in taken[facts[state - 1, 1] : facts[state, 1]]]
            state = facts[state, 0]
        return bars


def _moves(count: int) -> Moves:
    return Moves(np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count))
