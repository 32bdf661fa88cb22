"""The answer in plain words."""

from cutbench.analysis.comparison import compare_frames
from cutbench.analysis.comparison_text import bars_verdict
from cutbench.output.table import fixed, seconds
from cutbench.reporting.study import Study
from models.problem.outcome import WITH_PLAN, Status
from models.text import count_of


def verdict(study: Study) -> list[str]:
    if study.frame.empty:
        return ["There are no results yet."]
    if study.frame["bars"].isna().all():
        return ["No method found a plan.", _accounting(study)]
    first, *others = study.ranking
    if not others:
        return [f"{first} {_quality(study, first)}.", _accounting(study)]
    if not study.shared.any():
        return ["No instance has been finished by every method, so there is no winner yet.", _accounting(study)]
    sentences = [_contest(study, first, others[0], "")]
    if len(others) > 1 and study.by_variant.at[first, "at_optimum_pct"] == 100:
        sentences.append(_contest(study, others[0], others[1], "Of the others, "))
    return [*sentences, _speed(study), _accounting(study)]


def _quality(study: Study, variant: str) -> str:
    row = study.by_variant.loc[variant]
    planless = int(row["jobs"] - row[list(WITH_PLAN)].sum())
    gap = (
        f"has a mean {study.gap_name} of {fixed(row['gap_mean_pct'])}%"
        if row["gap_instances"]
        else f"has no {study.gap_name}"
    )
    if row["gap_instances"] and abs(row["gap_unpaired_pct"] - row["gap_mean_pct"]) >= 0.1:
        gap += f" ({fixed(row['gap_unpaired_pct'])}% over all its own plans)"
    return gap + (f" and no plan in {count_of(planless, 'job')}" if planless else "")


def _contest(study: Study, leader: str, second: str, opening: str) -> str:
    found = compare_frames([second, leader], [study.frame[study.rows_of(name)] for name in (second, leader)])
    if not found.bars.wins and not found.bars.losses:
        return f"{opening}{bars_verdict(found)} Each {_quality(study, leader)}."
    clear = found.bars.significant and (found.bars.effect or 0) > 0
    standing = f"{leader} does best" if clear else f"{leader} comes first, but not clearly"
    qualities = f"it {_quality(study, leader)}, while {second} {_quality(study, second)}"
    return f"{opening}{standing}: {qualities}. {bars_verdict(found)}"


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
