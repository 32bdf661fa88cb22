"""Racing, after irace (López-Ibáñez and others, 2016): a setting runs only until it is seen to be worse than the best.

The best so far runs on more instances as the search goes on, and on all by its end. A challenger takes its place only
after it has run on all the same ones.

Several settings are under way at once, and their blocks of jobs are judged in the order in which they were queued. So
the same results always lead to the same decisions, however the jobs happen to finish.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from cutbench.analysis.comparing.rank_tests import signed_rank

FIRST_BLOCK, _SMALLEST_BLOCK, _GROWTH = 3, 2, 4
_FEWEST_TO_WIN, _FEWEST_DIFFERENCES = 8, 6
_RUNS_AN_INSTANCE, _SHARE_AT_THE_END = 30, 2 / 3
"""The best gets one more instance for so many runs, or sooner if it would not have that share of them by the end."""
_LEAST_DOUBT, _SHARE_THAT_DECIDES = 0.13, 0.2
"""Three losses in a row pass the first. After that share of the instances, it is enough not to be ahead."""


class Sampler(Protocol):
    def ask(self) -> Hashable | None:
        """A setting that it has not given before, or None if there is none left."""

    def tell(self, setting: Hashable, score: float) -> None: ...


class Runs(Protocol):
    """Instances go by their positions. A lower score is better."""

    def queue(self, setting: Hashable, instances: Sequence[int]) -> bool:
        """False if the budget has no room for them."""

    def scores(self, setting: Hashable, instances: Sequence[int]) -> list[float]:
        """Waits for them."""

    def has_all(self, setting: Hashable) -> bool:
        """An earlier search has run it on every instance, so dropping it would save nothing."""

    def penalty(self, setting: Hashable) -> float:
        """It is added to the setting's mean score."""


@dataclass(eq=False)
class Trial:
    setting: Hashable
    penalty: float
    rng: random.Random
    scores: dict[int, float] = field(default_factory=dict)
    """By instance."""
    block: list[int] = field(default_factory=list)
    """The instances that it waits for."""
    level: float | None = None
    """Its score on one scale with the others', though each has met other instances."""

    def losses_to(self, other: "Trial") -> np.ndarray:
        return np.round([score - other.scores[at] for at, score in self.scores.items() if at in other.scores], 9)

    def behind(self, other: "Trial") -> float:
        losses = self.losses_to(other)
        return round(float(losses.mean() if len(losses) else 0) + self.penalty - other.penalty, 9)


@dataclass(frozen=True)
class Rules:
    instances: int
    budget: int
    """In runs of one setting on one instance, as is `window`."""
    window: int
    """So many are kept in the queue."""
    most_trials: int
    seed: int
    racing: bool = True


class Race:
    def __init__(self, rules: Rules, sampler: Sampler, runs: Runs, first: Hashable) -> None:
        """`first` is the best until another beats it."""
        self._rules, self._sampler, self._runs = rules, sampler, runs
        self._under_way: deque[Trial] = deque()
        self._order = random.Random(rules.seed).sample(range(rules.instances), rules.instances)
        self._has_more, self.spent = True, 0
        self.trials: list[Trial] = []
        self.best = self._new_trial(first)
        self.best.level = 0.0
        sampler.tell(first, 0.0)

    def run(self, heard: Callable[[], None] = lambda: None) -> None:
        self._top_up()
        while self._under_way:
            trial = self._under_way.popleft()
            trial.scores |= zip(trial.block, self._runs.scores(trial.setting, trial.block), strict=True)
            trial.block = []
            if trial is not self.best:
                self._judge(trial)
            self._top_up()
            heard()

    def _judge(self, trial: Trial) -> None:
        best = self.best
        if (
            not self._lacking(trial)
            and trial.behind(best) < 0
            and np.count_nonzero(trial.losses_to(best)) < _FEWEST_DIFFERENCES
        ):
            # Where settings mostly tie, a lead on one or two instances is luck as often as not.
            self._extend_best(
                len(best.scores) + min(max(_SMALLEST_BLOCK, len(best.scores) // 2), self._spare() - self._owed())
            )
        if lacking := self._lacking(trial):
            count = max(_SMALLEST_BLOCK, len(trial.scores) // _GROWTH)
            has_room = self._spare() - self._owed(trial.behind(best)) >= len(lacking)
            if has_room and not self._is_beaten(trial) and self._queue(trial, lacking, count):
                return
        if trial.level is None:
            trial.level = (best.level or 0.0) + trial.behind(best)
            self._sampler.tell(trial.setting, trial.level)
        if not lacking and trial.behind(best) < 0:
            self.best = trial

    def _extend_best(self, count: int) -> None:
        if not self.best.block and (new := [at for at in self._order[: max(0, count)] if at not in self.best.scores]):
            self._queue(self.best, new, len(new))

    def _owed(self, behind: float = 0.0) -> int:
        """Near the end, what is left goes to the most promising: to the leader of those that are less far behind."""
        rivals = [each for each in self._under_way if each is not self.best and each.behind(self.best) < behind]
        return len(self._lacking(min(rivals, key=lambda each: each.behind(self.best)))) if rivals else 0

    def _lacking(self, trial: Trial) -> list[int]:
        """Of the instances that the best has had, or waits for."""
        return sorted({*self.best.scores, *self.best.block}.difference(trial.scores, trial.block))

    def _spare(self) -> int:
        """Of the budget, beside what the best needs to run on all the instances."""
        return self._rules.budget - self.spent - (self._rules.instances - len(self.best.scores) - len(self.best.block))

    def _top_up(self) -> None:
        rules, best = self._rules, self.best
        progress = max(self.spent / rules.budget, len(self.trials) / (rules.most_trials + 1))
        grown = max(self.spent / _RUNS_AN_INSTANCE, progress * _SHARE_AT_THE_END * rules.instances)
        due = max(_FEWEST_TO_WIN, math.ceil(grown)) if rules.racing else rules.instances
        # The best must not run further ahead than its challengers can afford to follow.
        affordable = len(best.scores) + (self._spare() - self._owed()) // 2
        self._extend_best(min(due, affordable) if rules.racing and best.scores else due)
        while self._has_more and self._has_room():
            met = [*best.scores, *best.block]
            if len(self.trials) > rules.most_trials or self._spare() - self._owed() < len(met):
                break
            setting, count = self._sampler.ask(), FIRST_BLOCK if rules.racing else len(met)
            self._has_more = setting is not None and self._queue(self._new_trial(setting), met, count)
        if not self._under_way:
            self._has_more = False
            self._extend_best(rules.instances)

    def _has_room(self) -> bool:
        waiting = [len(each.block) for each in self._under_way if each is not self.best]
        return len(waiting) < 2 or sum(waiting[1:]) < self._rules.window

    def _new_trial(self, setting: Hashable) -> Trial:
        """Each draws its instances for itself, or the first few would pick all the winners."""
        rng = random.Random(f"{self._rules.seed} {len(self.trials)}")
        self.trials.append(trial := Trial(setting, self._runs.penalty(setting), rng))
        return trial

    def _queue(self, trial: Trial, instances: list[int], count: int) -> bool:
        block = trial.rng.sample(instances, min(count, len(instances)))
        if not self._runs.queue(trial.setting, block):
            return False
        trial.block, self.spent = block, self.spent + len(block)
        self._under_way.append(trial)
        return True

    def _is_beaten(self, trial: Trial) -> bool:
        """It is behind, and Wilcoxon's test agrees. The more instances it has had, the less evidence that takes."""
        if trial.behind(self.best) < 0 or self._runs.has_all(trial.setting):
            return False
        test = signed_rank(losses := trial.losses_to(self.best))
        p_value = 0.5 if not test else test.p_value / 2 if test.effect > 0 else 1 - test.p_value / 2
        seen = len(losses) / len(self._order)
        return p_value <= _LEAST_DOUBT + (0.5 - _LEAST_DOUBT) * seen / _SHARE_THAT_DECIDES
