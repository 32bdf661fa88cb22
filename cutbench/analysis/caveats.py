"""What a reader must know before trusting an experiment's figures."""

import json
import shlex

import pandas as pd
import sqlalchemy as sa

from cutbench.analysis.frame import Results
from cutbench.optima import contradiction_warning
from cutbench.progress import read_progress
from cutbench.steering import outdated_results
from models.job import State
from models.store.database import Database
from models.store.tables import DROPPED, JobRow
from models.text import count_of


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
        dropped = connection.scalar(sa.select(sa.func.count()).where(JobRow.experiment_id == experiment_id, DROPPED))
    if dropped:
        notes.append(
            f"The file no longer has the instance, repetition or seed of {count_of(dropped, 'job')}, "
            "which count until `cutbench prune`."
        )
    if outdated:
        notes.append(
            f"Warning: {count_of(outdated, 'result')} ran under other limits than the experiment has now. "
            f"`cutbench retry {shlex.quote(progress.experiment)}` queues them again."
        )
    return notes


def of_timing(*all_results: Results) -> list[str]:
    used = pd.concat([results.environments.loc[results.frame["environment_id"].unique()] for results in all_results])
    notes = []
    if used["cpu"].nunique() > 1:
        notes.append(f"Warning: times from different CPUs are mixed: {', '.join(used['cpu'].unique())}.")
    versions = pd.DataFrame(list(map(json.loads, used["versions"])))
    solvers = used["solver"].str.extractall(r"([A-Za-z]\w*) (\d[\w.]*)").groupby(0)[1].unique()
    found = {name: versions[name].dropna().unique() for name in versions} | dict(solvers.items())
    if mixed := [f"{name} {' and '.join(values)}" for name, values in found.items() if len(values) > 1]:
        notes.append(f"Warning: times from different versions are mixed: {'; '.join(mixed)}.")
    limits = sorted({limit for results in all_results for limit in results.frame["time_limit"].unique()})
    if len(limits) > 1:
        notes.append(f"Warning: jobs ran under different time limits, from {limits[0]:g} s to {limits[-1]:g} s.")
    return notes
