"""Optuna's samplers on a space, and its measure of which parameters mattered."""

import warnings
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from cutbench.experiments.tuning.space import Dimension, Space
from models.errors import CutbenchError
from models.job import Variant
from producer.variants import identity

_RANDOM_AT_FIRST = 10
_GUIDED_TRIES, _TRIES = 3, 200
_TRIALS_AN_AXIS = 4


def require_optuna() -> Any:
    try:
        import optuna
    except ImportError:
        raise CutbenchError('tuning needs Optuna; install it with: pip install ".[tune]"') from None
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return optuna


class OptunaSampler:
    def __init__(
        self, space: Space, seed: int, *, at_random: bool, most_trials: int, earlier: Sequence[Variant]
    ) -> None:
        """The `earlier` settings come first, so that a resumed search loses none of its results."""
        self._optuna, self._space, self._seed, self._at_random = require_optuna(), space, seed, at_random
        self._study, self._earlier = self._optuna.create_study(), list(reversed(earlier))
        self._random_at_first = min(_RANDOM_AT_FIRST, max(4, most_trials // 3))
        self._axes = {axis: self._distribution(each) for each in space.dimensions for axis in each.axes}
        self._trials: dict[tuple[str, str, str], Any] = {}
        self._begin(space.given)

    def _distribution(self, dimension: Dimension) -> Any:
        kinds, span = self._optuna.distributions, dimension.span
        if not span:
            return kinds.CategoricalDistribution(range(len(dimension.choices or ())))
        if dimension.is_whole:
            return kinds.IntDistribution(int(span.low), int(span.high), log=span.log)
        return kinds.FloatDistribution(span.low, span.high, log=span.log)

    def ask(self) -> Variant | None:
        if self._earlier:
            return self._begin(self._earlier.pop())
        for attempt in range(_TRIES):
            # Each draw has its own seed, so it does not depend on how the settings before it came about.
            seed, samplers = hash((self._seed, len(self._trials), attempt)) % 2**32, self._optuna.samplers
            if self._at_random or attempt >= _GUIDED_TRIES:
                self._study.sampler = samplers.RandomSampler(seed)
            else:
                with warnings.catch_warnings(action="ignore"):
                    self._study.sampler = samplers.TPESampler(
                        seed=seed, n_startup_trials=self._random_at_first, multivariate=False, constant_liar=True
                    )
            drawn = self._study.ask(self._axes)
            self._study.tell(drawn, state=self._optuna.trial.TrialState.FAIL)  # it learns from the rounded one instead
            if (variant := self._space.variant_at(drawn.params)) and identity(variant) not in self._trials:
                return self._begin(variant)
        return None

    def _begin(self, variant: Variant) -> Variant:
        if point := self._space.point_of(variant):
            self._study.enqueue_trial(point)
        self._trials[identity(variant)] = point and self._study.ask(self._axes)
        return variant

    def tell(self, setting: Any, score: float) -> None:
        if trial := self._trials[identity(setting)]:
            self._study.tell(trial, score)

    def importances(self) -> dict[str, float] | str:
        """By functional ANOVA, on the settings' ranks so that a few dreadful ones do not decide. Or else why not."""
        scores = sorted(trial.value for trial in self._study.get_trials(deepcopy=False) if trial.value is not None)
        if len(scores) < (fewest := _TRIALS_AN_AXIS * (1 + len(self._axes))) or scores[0] == scores[-1]:
            return f"that takes {fewest} settings, and scores that differ"
        importance = self._optuna.importance
        try:
            with warnings.catch_warnings(action="ignore"):
                evaluator = importance.FanovaImportanceEvaluator(n_trees=32, max_depth=8, seed=self._seed)
                shares = importance.get_param_importances(
                    self._study, evaluator=evaluator, target=lambda trial: bisect_left(scores, trial.value)
                )
        except ImportError:
            return 'that needs scikit-learn, which pip install ".[tune]" brings'
        return dict(sorted(((axis, float(share)) for axis, share in shares.items()), key=lambda entry: -entry[1]))
