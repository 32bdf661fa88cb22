"""A search from its start to its test."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import cast

import pandas as pd

from cutbench.analysis import caveats
from cutbench.analysis.reading.frame import load
from cutbench.experiments.progress import read_workers
from cutbench.experiments.running import (
    NOBODY,
    leave_whole,
    require_broker,
    submit_experiment,
    wake_workers,
    work_until_done,
)
from cutbench.experiments.tuning.findings import Findings, Searched
from cutbench.experiments.tuning.queued_runs import QueuedRuns, stored_variants
from cutbench.experiments.tuning.race import FIRST_BLOCK, Race, Rules
from cutbench.experiments.tuning.sampling import OptunaSampler, require_optuna
from cutbench.experiments.tuning.space import Space, ranks_patterns
from cutbench.experiments.tuning.split import split_instances
from cutbench.servers.local import LocalStack
from cutbench.servers.sizing import crowding_warnings, default_slots
from models.errors import CutbenchError, InputError, suggest
from models.job import Variant
from models.plugin_file import PluginFile
from models.store.database import Database
from models.text import count_of
from producer.experiment import MAX_JOBS, MAX_VARIANTS, Experiment
from producer.submit import reserve
from producer.variants import identity
from worker.solve.api.registry import Registry

_USUAL_TRIALS = 40
_QUEUED_A_SLOT = 8
_LEAST_ROUNDS = 8
"""The budget is at least so many times what is queued at once, or the sampler would have nothing to learn from."""


@dataclass(frozen=True)
class Search:
    method_name: str | None
    train: Sequence[str]
    test: Sequence[str]
    holdout: float
    budget: int | None
    trials: int | None
    measure: str
    sampler: str
    racing: bool
    keep: tuple[float, float] | None
    keep_cost: float


class Tuner:
    def __init__(self, experiment: Experiment, registry: Registry, search: Search, tell: Callable[..., None]) -> None:
        require_optuna()
        self._experiment, self._registry, self._search, self._tell = experiment, registry, search, tell
        self._given = given = _chosen(experiment, search.method_name, tell)
        self._space, self._limits = Space(experiment, registry, given, search.keep), experiment.variants[given]
        self._split = split_instances(experiment, search.train, search.test, search.holdout)
        # All that the stored results depend on. With a larger budget, the same search goes on.
        facts = (
            *map(sorted, self._split[:2]),
            identity(given),
            self._limits,
            self._space.dimensions,
            experiment.spec.seed,
            experiment.spec.repetitions,
        )
        how = (search.measure, search.sampler, search.racing, search.keep_cost)
        self._stem = f"{experiment.name}-tune-{blake2b(repr((facts, how)).encode(), digest_size=3).hexdigest()}"
        self._training = experiment.subset(f"{self._stem}-search", {given: self._limits}, self._split.train)
        if search.budget and search.budget < (least := 2 * self._training.job_count):
            raise InputError(
                f"--budget {search.budget} cannot run two settings on all the training instances; give {least} or more"
            )

    def run(
        self,
        database: Database,
        broker: str | None,
        workers: int | None,
        plugins: Sequence[PluginFile],
        progress: Callable[[str], None],
    ) -> Findings:
        """Run again, it reuses the stored results."""
        require_broker(broker)
        slots = workers or default_slots()
        self._tell(*self._split.notes, *crowding_warnings(slots, self._limits.threads))
        self._tell(f"Searching {self._given.method}: {'; '.join(map(str, self._space.dimensions))}.")
        search_id, others = reserve(database, self._training), sum(worker.slots for worker in read_workers(database))
        with LocalStack(database, broker, slots, plugins, search_id) as stack:
            searched = self._race(database, stack, broker, search_id, slots + others, progress)
            self._tell(
                f"Tried {count_of(searched.trials, 'setting')} in {count_of(searched.jobs, 'job')}. Testing the best."
            )
            given, tuned = self._test(database, stack, broker, plugins, searched.best)
        leave_whole(database, self._tell)
        block = self._experiment.spec.methods[self._experiment.blocks[self._given].position]
        limits = block.model_dump(include={"time_limit", "memory_limit", "threads"}, exclude_none=True)
        fields = self._registry.methods[self._given.method].parameters.model_fields
        return Findings(
            self._space,
            searched,
            given,
            tuned,
            self._search.measure,
            self._search.keep_cost,
            limits,
            fields,
            self._stem,
        )

    def _race(
        self,
        database: Database,
        stack: LocalStack,
        broker: str | None,
        search_id: int,
        slots: int,
        progress: Callable[[str], None],
    ) -> Searched:
        search, spec, space = self._search, self._experiment.spec, self._space
        earlier = [each for each in stored_variants(database, search_id) if identity(each) != identity(self._given)]
        self._training.variants |= dict.fromkeys(earlier, self._limits)
        by_time, budget = search.measure == "time", search.budget or MAX_JOBS
        runs = QueuedRuns(
            database,
            stack,
            broker,
            self._training,
            search_id,
            budget,
            by_time=by_time,
            penalty=lambda variant: 0.0 if by_time else search.keep_cost * space.share_kept(variant),
        )
        most_trials, instances = (
            search.trials or (MAX_VARIANTS - 1 if search.budget else _USUAL_TRIALS),
            len(runs.instance_ids),
        )
        most_runs = min(budget // spec.repetitions, (most_trials + 1) * instances)
        rounds = min(most_runs, most_trials * (FIRST_BLOCK if search.racing else instances)) // _LEAST_ROUNDS
        window = min(math.ceil(_QUEUED_A_SLOT * slots / spec.repetitions), max(rounds, 2 * _QUEUED_A_SLOT))
        if window * spec.repetitions < slots:
            self._tell(f"So small a search keeps only {window * spec.repetitions:,} of the {slots:,} slots busy.")
        sampler = OptunaSampler(
            space, spec.seed, at_random=search.sampler == "random", most_trials=most_trials, earlier=earlier
        )
        may_win = not search.keep or search.keep[0] <= json.loads(self._given.params)["keep"] <= search.keep[1]
        first, rules = (
            self._given if may_win else sampler.ask(),
            Rules(instances, most_runs, window, most_trials, spec.seed, search.racing),
        )
        race = Race(rules, sampler, runs, first) if first else None
        if race:
            race.run(
                lambda: progress(f"{runs.jobs:,} jobs; the best so far is {cast(Variant, race.best.setting).label}")
            )
        runs.finish()
        if not race or not (tried := [each for each in race.trials if each.scores and each.setting != self._given]):
            raise CutbenchError(f"the space has no other setting that {self._given.method} accepts; widen it")
        dropped, best = sum(len(trial.scores) < instances for trial in tried), cast(Variant, race.best.setting)
        return Searched(best, len(tried), dropped, runs.jobs, instances, sampler.importances())

    def _test(
        self, database: Database, stack: LocalStack, broker: str | None, plugins: Sequence[PluginFile], best: Variant
    ) -> list[pd.DataFrame]:
        exact = [self._registry.variant("BP", {})] * (self._experiment.problem in self._registry.methods["BP"].problems)
        variants = {identity(each): each for each in (*exact, best, self._given)}
        test = self._experiment.subset(
            f"{self._stem}-holdout", dict.fromkeys(variants.values(), self._limits), self._split.test
        )
        stack.turn_to(database, test_id := reserve(database, test), plugins)
        submit_experiment(database, test, None, NOBODY, stack.tend, test_id)
        wake_workers(database, broker)
        work_until_done(database, stack, test_id)
        results = load(database, test_id, columns := ["method", "params", "code_hash"])
        self._tell(*caveats.of_experiment(database, test_id), *caveats.of_conditions(results))
        return [results.frame[(results.frame[columns] == identity(each)).all(axis=1)] for each in (self._given, best)]


def _chosen(experiment: Experiment, name: str | None, tell: Callable[..., None]) -> Variant:
    variants = list(experiment.variants)
    named = [each for each in variants if name == each.label] or [
        each for each in variants if name in (None, each.method)
    ]
    if not named:
        raise InputError(
            f"{experiment.name!r} has no method {name!r}; {suggest(str(name), [each.label for each in variants])}"
        )
    tunable = [each for each in named if experiment.blocks[each].space is not None] or list(
        filter(ranks_patterns, named)
    )
    if not tunable:
        raise experiment.error_in(
            named[-1],
            (),
            f"there is nothing to tune; give {name or 'a method'} "
            "a line such as space = { depth = { low = 1, high = 12 } }",
        )
    if len(tunable) > 1:
        tell(f"Tuning {tunable[0].label}, the first of {len(tunable)} that could be; --method names another.")
    return tunable[0]
