"""What a reader must know before trusting an experiment's figures."""

import json
import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd
import sqlalchemy as sa

from cutbench.analysis.reading.results import Results
from cutbench.experiments.optima import contradiction_warning
from cutbench.experiments.progress import read_progress
from cutbench.experiments.steering import outdated_results
from models.job import State
from models.store.database import Database
from models.store.tables import UNCHECKED, PlanRow, ResultRow
from models.text import count_of, some_of

_OURS = ["cutbench", "solvers"]
_UNCHECKED = sa.select(sa.func.count()).where(ResultRow.job_id.in_(sa.select(PlanRow.job_id).where(UNCHECKED)))
_NOTABLE_WAIT, _NOTABLE_WAIT_S = 0.2, 0.001


def of_experiment(database: Database, experiment_id: int) -> list[str]:
    (progress,) = read_progress(database, experiment_id)
    notes = list(filter(None, [contradiction_warning(database, experiment_id)]))
    if not progress.fully_submitted:
        notes.append("The experiment is not fully submitted, so jobs may be missing.")
    for count, state in ((progress.unfinished, "unfinished"), (progress.states[State.CANCELLED], "cancelled")):
        if count:
            notes.append(f"{count:,} of {count_of(progress.jobs, 'job')} are {state}, and in no figure.")
    if progress.states[State.CANCELLED]:
        notes.append("`cutbench retry` queues cancelled jobs again, unless their plug-in has since been edited.")
    with database.read() as connection:
        outdated = connection.scalar(sa.select(sa.func.count()).select_from(outdated_results(experiment_id).subquery()))
        unchecked = connection.scalar(_UNCHECKED.where(ResultRow.experiment_id == experiment_id))
    if unchecked:
        verify = f"cutbench verify {shlex.quote(progress.experiment)}"
        notes.append(
            f"The certificates of {count_of(unchecked, 'result')} do not count until `{verify}` has checked them."
        )
    if outdated:
        notes.append(
            f"Warning: {count_of(outdated, 'result')} ran under other limits than the experiment has now. "
            f"`cutbench retry {shlex.quote(progress.experiment)}` queues them again."
        )
    return notes


def of_conditions(*all_results: Results) -> list[str]:
    """Where the results were not made alike."""
    all_results = tuple(results.measured() for results in all_results)
    used = pd.concat([results.environments.loc[results.frame["environment_id"].unique()] for results in all_results])
    notes = _of_our_versions(all_results)
    if used["cpu"].nunique() > 1:
        notes.append(f"Warning: times from different CPUs are mixed: {', '.join(used['cpu'].unique())}.")
    versions = pd.DataFrame(list(map(json.loads, used["versions"]))).drop(columns=_OURS, errors="ignore")
    solvers = used["solver"].str.extractall(r"([A-Za-z]\w*) (\d[\w.]*)").groupby(0)[1].unique()
    found = {name: versions[name].dropna().unique() for name in versions} | dict(solvers.items())
    if mixed := [f"{name} {' and '.join(values)}" for name, values in found.items() if len(values) > 1]:
        notes.append(f"Warning: times from different versions are mixed: {'; '.join(mixed)}.")
    limits = sorted({limit for results in all_results for limit in results.frame["time_limit"].unique()})
    if len(limits) > 1:
        notes.append(f"Warning: jobs ran under different time limits, from {limits[0]:g} s to {limits[-1]:g} s.")
    return notes + _of_waiting(all_results)


def _of_our_versions(all_results: Sequence[Results]) -> list[str]:
    methods: dict[str, dict[str, None]] = {}
    for results in all_results:
        frame = results.frame
        # As in the view: two releases had no digest. The first did not note when a plan was found.
        release = np.where(frame["cost"].isna(), 0, np.where(frame["time_to_best_s"].isna(), 1, 2))
        kinds = frame[["environment_id", "variant"]].assign(release=release).drop_duplicates()
        for environment_id, variant, number in kinds.itertuples(index=False):
            version, digest = map(json.loads(results.environments.at[environment_id, "versions"]).get, _OURS)
            if digest or number:
                source = f"solvers {digest}" if digest else f"format {number:04}"
                methods.setdefault(f"{version} ({source})", {})[variant] = None
    if len(methods) < 2:
        return []
    mixed = "; ".join(f"{version} for {some_of(list(own))}" for version, own in sorted(methods.items()))
    return [f"Warning: results of different versions of cutbench are mixed, and its solvers may differ: {mixed}."]


def _of_waiting(all_results: Sequence[Results]) -> list[str]:
    shares = {}
    for results in all_results:
        frame = results.frame
        times = frame[["core_wait_s", "total_s"]].groupby(frame["variant"], observed=True).mean()
        for variant, waited_s, total_s in times[times["core_wait_s"] > _NOTABLE_WAIT_S].itertuples():
            if waited_s > _NOTABLE_WAIT * total_s:
                shares[f"{variant}{f' in {results.experiment}' * (len(all_results) > 1)}"] = min(1, waited_s / total_s)
    if not shares:
        return []
    worst = [f"{name} {share:.0%}" for name, share in sorted(shares.items(), key=lambda entry: -entry[1])]
    return [
        f"Warning: jobs waited for a core for part of their time: {some_of(worst)}. "
        "Compare CPU times, or run them with fewer slots on a quiet machine."
    ]
