"""The answer in plain words."""

import pandas as pd

from cutbench.analysis.comparison import compare_frames
from cutbench.analysis.comparison_text import show_p
from cutbench.analysis.league_text import league_verdict
from cutbench.output.table import fixed, seconds
from cutbench.reporting.study import Study
from models.problem.outcome import WITH_PLAN, Status
from models.text import count_of


def verdict(study: Study) -> list[str]:
    if study.frame.empty:
        return ["There are no results yet."]
    if study.frame["cost"].isna().all():
        return ["No method found a plan.", _accounting(study)]
    first, *others = study.ranking
    if not others:
        return [_alone(study, first), _accounting(study)]
    if not study.shared.any():
        return ["No instance has been finished by every method, so there is no winner yet.", _accounting(study)]
    sentences = [_contest(study, first, others[0], "")]
    if len(others) > 1 and study.by_variant.at[first, "at_optimum_pct"] == 100:
        sentences.append(_contest(study, others[0], others[1], "Of the others, "))
    if study.league and len(study.league.cost.ranks) > 2:
        sentences.append(league_verdict(study.league)[0])
    return [*sentences, _speed(study), _accounting(study)]


def _gaps(study: Study, frame: pd.DataFrame) -> pd.Series:
    """By instance, and NaN where any repetition has none."""
    gaps = frame[study.gap_column].groupby(frame["instance_id"])
    return gaps.mean().where(gaps.count() == gaps.size())


def _alone(study: Study, variant: str) -> str:
    gaps = study.frame[study.gap_column].groupby(study.frame["instance_id"]).mean().dropna()
    if gaps.empty:
        return f"{variant} has no {study.gap_name}."
    return f"{variant} has a mean {study.gap_name} of {fixed(gaps.mean())}% on {count_of(len(gaps), 'instance')}."


def _contest(study: Study, leader: str, second: str, opening: str) -> str:
    """Only these two decide the sample, and the means and the wins come from the same one."""
    frames = [study.frame[study.rows_of(name)] for name in (second, leader)]
    overall = compare_frames([second, leader], frames).bars
    among_all = study.league and study.league.cost.pair(leader, second)
    # These two were picked from several, so their test must also stand Holm's correction.
    clear = overall.significant and (overall.effect or 0) > 0 and (not among_all or among_all.differs)
    standing = f"{leader} does best" if clear else f"{leader} comes first, but not clearly"
    standing += " after Holm's correction" * bool(overall.significant and among_all and not among_all.differs)
    standing = standing if overall.wins or overall.losses else f"{leader} and {second} tie"
    gaps = pd.concat([_gaps(study, frame) for frame in frames], axis=1, join="inner", keys=["second", "leader"])
    sample, words = gaps.dropna(), [f"{opening}{standing}."]
    if len(sample):
        test = compare_frames(
            [second, leader], [frame[frame["instance_id"].isin(sample.index)] for frame in frames]
        ).bars
        score = f"wins on {test.wins:,} and loses on {test.losses:,} (Wilcoxon, {show_p(test.p_value)})"
        which = "all" if len(sample) == len(gaps) else "the"
        where = "" if len(sample) == len(gaps) else " where both have one"
        words.append(
            f"On {which} {count_of(len(sample), 'instance')}{where}, {leader} has a mean {study.gap_name} of "
            f"{fixed(sample['leader'].mean())}% and {second} of {fixed(sample['second'].mean())}%"
            + (f"; {leader} {score}." if test.wins or test.losses else ".")
        )
    for name, frame in zip((leader, second), reversed(frames), strict=True):
        planless = frame["instance_id"][frame["cost"].isna() & frame["instance_id"].isin(gaps.index)].nunique()
        words += (
            [f"{name} lacks a plan on {count_of(planless, 'other instance' if len(sample) else 'instance')}."]
            if planless
            else []
        )
    return " ".join(words)


def _speed(study: Study) -> str:
    times = study.by_variant["sgm_s"].sort_values()
    return (
        f"{times.index[0]} is the fastest, at {seconds(times.iloc[0])} s a job, and {times.index[-1]} the slowest, "
        f"at {seconds(times.iloc[-1])} s (shifted geometric means)."
    )


def _accounting(study: Study) -> str:
    counts = study.overall.table[[status.value for status in Status if status not in WITH_PLAN]].sum()
    causes = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    finished = count_of(len(study.frame), "finished job")
    words = (
        f"Of {finished}, {counts.sum():,} had no plan: {causes}." if causes else f"All {finished} have a checked plan."
    )
    return words + (f" {study.progress.unfinished:,} more are not finished." if study.progress.unfinished else "")
