"""A search over weights and `keep`, run through the queue and judged on instances that it never saw."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

import numpy as np
import pandas as pd

from cutbench.analysis.comparing.pairwise import compare_frames
from cutbench.analysis.comparing.pairwise_text import bars_verdict
from cutbench.analysis.reading.frame import load
from cutbench.experiments.running import Watcher, require_broker, submit_experiment, work_until_done
from cutbench.servers.local import LocalStack, crowding_warnings, usable_cores
from models.errors import CutbenchError, InputError
from models.job import Variant
from models.plugin_file import PluginFile
from models.store.database import Database
from models.text import count_of
from producer.experiment import Experiment
from producer.submit import reserve
from worker.solve.api.registry import Registry

_TRIALS_AT_ONCE = 4
_NO_PLAN_GAP = 100.0


@dataclass(frozen=True)
class Search:
    method_name: str | None
    trials: int
    keep: tuple[float, float] | None
    holdout: float
    keep_cost: float
    """Or the search would simply keep as much as it may."""


class Tuner:
    def __init__(self, experiment: Experiment, registry: Registry, search: Search) -> None:
        try:
            import optuna
        except ImportError:
            raise CutbenchError('tuning needs Optuna; install it with: pip install ".[tune]"') from None
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._optuna, self._experiment, self._registry, self._search = optuna, experiment, registry, search
        tunable = [
            variant for variant in experiment.variants if {"weights", "keep"} <= json.loads(variant.params).keys()
        ]
        chosen = [variant for variant in tunable if search.method_name in (None, variant.method, variant.label)]
        if not chosen:
            raise InputError(
                f"{experiment.name!r} has no {search.method_name or 'method'} to tune; add MP, MT, MCDA or MG"
            )
        self._given, self._params = chosen[0], json.loads(chosen[0].params)
        share = min(1.0, self._params["keep"])
        self._keep = search.keep or (share / 4, share)
        if self._keep[0] > self._keep[1]:
            raise InputError("--keep must give the smaller share first")
        # By content, so that an instance that stands twice cannot be on both sides.
        fingerprints = sorted({named.cut_list.fingerprint() for named in experiment.instances()})
        if len(fingerprints) < 4:
            raise InputError(
                f"{experiment.name!r} has {count_of(len(fingerprints), 'instance')}; tuning needs 4 or more"
            )
        cut = min(len(fingerprints) - 1, max(1, round(search.holdout * len(fingerprints))))
        self._parts = {"holdout": set(fingerprints[:cut]), "search": set(fingerprints[cut:])}
        self._stamp = blake2b(f"{fingerprints} {cut} {experiment.text}".encode(), digest_size=3).hexdigest()

    def run(
        self,
        database: Database,
        broker: str | None,
        workers: int | None,
        plugins: Sequence[PluginFile],
        tell: Callable[[str], None],
    ) -> str:
        """The block for an experiment file. Run again, it reuses the stored results."""
        require_broker(broker)
        for warning in crowding_warnings(workers or usable_cores(), self._experiment.threads):
            tell(warning)
        with LocalStack(
            database, broker, workers or usable_cores(), plugins, self._reserve(database, "search")
        ) as stack:
            best = self._find_best(lambda variants: self._results(database, stack, "search", variants), tell)
        with LocalStack(
            database, broker, workers or usable_cores(), plugins, self._reserve(database, "holdout")
        ) as stack:
            given, tuned = self._results(database, stack, "holdout", [self._given, best])
        return self._block(best, given, tuned)

    def _name(self, part: str) -> str:
        return f"{self._experiment.name}-tune-{self._stamp}-{part}"

    def _reserve(self, database: Database, part: str) -> int:
        return reserve(database, self._experiment.subset(self._name(part), {}, set()))

    def _results(self, database: Database, stack: LocalStack, part: str, variants: list[Variant]) -> list[pd.DataFrame]:
        limits = self._experiment.variants[self._given]
        methods = dict.fromkeys([self._registry.variant("BP", {}), *variants], limits)  # BP gives the optimum
        submit_experiment(
            database, self._experiment.subset(self._name(part), methods, self._parts[part]), None, Watcher()
        )
        work_until_done(database, stack, experiment_id := database.experiment_id(self._name(part)))
        frame = load(database, experiment_id, ["method", "params", "code_hash"]).frame
        return [
            frame[(frame[["method", "params", "code_hash"]] == [v.method, v.params, v.code_hash]).all(axis=1)]
            for v in variants
        ]

    def _find_best(
        self, evaluate: Callable[[list[Variant]], list[pd.DataFrame]], tell: Callable[[str], None]
    ) -> Variant:
        sampler = self._optuna.samplers.TPESampler(seed=self._experiment.spec.seed, constant_liar=True)
        study, costs = self._optuna.create_study(sampler=sampler), {}
        for done in range(0, self._search.trials, _TRIALS_AT_ONCE):
            trials = [study.ask() for _ in range(min(_TRIALS_AT_ONCE, self._search.trials - done))]
            variants = list(map(self._propose, trials))
            for variant, frame in zip([self._given, *variants], evaluate([self._given, *variants]), strict=True):
                costs[variant] = self._cost(variant, frame)
            for trial, variant in zip(trials, variants, strict=True):
                study.tell(trial, costs[variant])
            standing = f"best cost {min(costs.values()):.3f}, as given {costs[self._given]:.3f}"
            tell(f"{done + len(trials)}/{self._search.trials} trials; {standing}")
        low, high = self._keep
        return min((variant for variant in costs if low <= _keep_of(variant) <= high), key=costs.__getitem__)

    def _propose(self, trial: Any) -> Variant:
        raw = np.array(
            [trial.suggest_float(f"weight{n}", 0.01, 1, log=True) for n in range(len(self._params["weights"]))]
        )
        keep = float(np.clip(float(f"{trial.suggest_float('keep', *self._keep):.3g}"), *self._keep))
        changes = {"weights": np.round(raw / raw.sum(), 3).tolist(), "keep": keep}
        try:
            return self._registry.variant(self._given.method, self._params | changes)
        except InputError:  # too light for the interactions of a Choquet integral
            return self._registry.variant(self._given.method, self._params | {"keep": keep})

    def _cost(self, variant: Variant, frame: pd.DataFrame) -> float:
        share = min(1.0, _keep_of(variant))
        return float(frame["bound_gap_pct"].astype(float).fillna(_NO_PLAN_GAP).mean() + self._search.keep_cost * share)

    def _block(self, best: Variant, given: pd.DataFrame, tuned: pd.DataFrame) -> str:
        lines = [f"# Judged on {count_of(tuned['instance_id'].nunique(), 'instance')} that the search never saw:"]
        for name, variant, frame in (("as given", self._given, given), ("tuned", best, tuned)):
            figures = f"mean GAP {frame['bound_gap_pct'].mean():.2f}%, {frame['cost'].isna().sum()} with no plan"
            lines.append(f"#   {name}: {figures}, keep {_keep_of(variant):g}, cost {self._cost(variant, frame):.3f}")
        lines.append(f"# {bars_verdict(compare_frames(['the given setting', 'the tuned setting'], [given, tuned]))}")
        if self._cost(best, tuned) >= self._cost(self._given, given):
            lines.append("# On these instances, tuning gained nothing.")
        fields = self._registry.methods[best.method].parameters.model_fields
        params = json.loads(best.params)
        shown = [
            key
            for key in fields
            if key in params and (key in ("weights", "keep") or params[key] != fields[key].default)
        ]
        return "\n".join(
            [*lines, "[[methods]]", f"name = {_toml(best.method)}", *(f"{key} = {_toml(params[key])}" for key in shown)]
        )


def _keep_of(variant: Variant) -> float:
    return json.loads(variant.params)["keep"]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(entry)}' for key, entry in value.items())} }}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
