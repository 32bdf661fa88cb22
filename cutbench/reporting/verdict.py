"""The answer in plain words."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd

from cutbench.analysis import sample
from cutbench.analysis.comparing.multiple import MOST_METHODS, Pair, all_pairs
from cutbench.analysis.comparing.pairwise import Test, judge_costs, judge_times, waiting_of
from cutbench.analysis.comparing.pairwise_text import describe_waiting, show_p
from cutbench.analysis.measures import SHIFT_S
from cutbench.output.table import fixed, seconds
from cutbench.reporting.study import Study
from models.problem.outcome import WITH_PLAN, Status
from models.text import count_of

_MOST_REPORTED = 3


def verdict(study: Study) -> list[str]:
    if study.frame.empty:
        return ["There are no results yet."]
    if study.frame["cost"].isna().all():
        return ["No method found a plan.", _accounting(study)]
    # A reported method has often few of the instances, so it gets a sentence of its own and leaves the others' alone.
    ours = [name for name in study.ranking if name not in study.reported] or study.ranking
    (first, *others), corrected = ours, {}
    # The leader is picked from several, so its tests must stand a correction for all pairs.
    if len(ours) <= MOST_METHODS:
        pairs = all_pairs(
            {name: side for name, side in study.sides.items() if name in ours},
            partial(judge_costs, measure=study.measure),
        )
        corrected = {frozenset(pair[:2]): pair.holm_p for pair in pairs}
    sentences = [_contest(study, first, others, corrected) if others else _means(study, {first: study.sides[first]})]
    if len(others) > 1 and (study.sides[first][study.gap_column] == 0).all():
        sentences.append(f"Of the others, {_contest(study, others[0], others[1:], corrected)}")
    for name in [name for name in study.ranking if name not in ours][:_MOST_REPORTED]:
        leader, rival = sorted((first, name), key=study.ranking.index)
        sentences.append(f"Beside a reported method, {_contest(study, leader, [rival], {})}")
    return [*sentences, *_speed(study), _accounting(study)]


def _duels(study: Study, leader: str, others: list[str], corrected: dict[frozenset[str], float]) -> Iterator[Pair]:
    """With too many methods for Holm's correction, it is Bonferroni's."""
    for other in others:
        test = judge_costs(*sample.both_finished(study.sides[other], study.sides[leader]), study.measure)
        bonferroni = min(1.0, (test.p_value or 0) * math.comb(len(study.sides), 2)) if test.effect is not None else 1.0
        yield Pair(leader, other, test, corrected.get(frozenset((leader, other)), bonferroni))


def _contest(study: Study, leader: str, others: list[str], corrected: dict[frozenset[str], float]) -> str:
    """It does best only if it clearly beats every other. Its rival is the first that it does not, or the next."""

    def is_clear(pair: Pair) -> bool:
        return pair.differs and (pair.test.effect or 0) > 0

    duels = _duels(study, leader, others, corrected)
    pair = next(duels)
    pair = next((each for each in duels if not is_clear(each)), pair) if is_clear(pair) else pair
    rival, test = pair.second, pair.test
    ours, theirs = sample.both_finished(study.sides[leader], study.sides[rival])
    if not len(ours):
        return f"{leader} and {rival} share no finished instance, so there is no winner yet."
    shared = f"{count_of(len(ours), 'instance')} that both finished"
    means = _means(study, {leader: ours, rival: theirs})
    if test.p_value is None:
        return f"{leader} and {rival} tie on the {shared}. {means}"
    chance = show_p(test.p_value)
    if len(corrected) > 1 or (not corrected and len(study.sides) > 2):
        chance += f"; {show_p(pair.holm_p)} after {'Holm' if corrected else 'Bonferroni'}'s correction"
    return (
        f"{leader} {'does best' if is_clear(pair) else _doubt(rival, test, pair.differs)}. Of the {shared}, it beats "
        f"{rival} on {test.wins:,} and loses on {test.losses:,} (Wilcoxon, {chance}). {means}"
    )


def _doubt(rival: str, test: Test, differs: bool) -> str:
    if differs:
        return f"has the best figures, but {rival} clearly wins more often"
    return f"comes first, but {'that could be due to waiting for a core' if test.due_to_waiting else 'not clearly'}"


def _means(study: Study, sides: dict[str, pd.DataFrame]) -> str:
    """All are on the same instances."""
    figures = []
    for name, side in sides.items():
        gap = side[study.gap_column].mean()
        figures.append(f"{'unknown' if math.isnan(gap) else f'{fixed(gap)}%'} for {name}{_no_plan(side)}")
    instances, reference = next(iter(sides.values())).index, "cost_best_bound" if study.to_bound else "cost_optimum"
    known = study.frame["instance_id"][study.frame[reference].notna()]
    count = int(instances.isin(known).sum())
    where = f", on {count_of(count, 'instance')}" if count < len(instances) or len(sides) == 1 else ""
    where += f" with a known {'bound' if study.to_bound else 'optimum'}" * (count < len(instances))
    return f"The mean {study.gap_name} is {' and '.join(figures)}{where}."


def _no_plan(side: pd.DataFrame) -> str:
    count = round((side["planless"] * side["jobs"]).sum())
    return f" ({count_of(count, 'job')} with no plan)" if count else ""


def _speed(study: Study) -> list[str]:
    times = pd.Series({name: SHIFT_S * math.expm1(side["log_s"].mean()) for name, side in study.sides.items()})
    if len(times := times.dropna()) < 2:  # a reported method has none
        return []
    quickest, slowest = times.sort_values(kind="stable").index[[0, -1]]
    low, high = (f"{seconds(times[name])} s for {name}{_no_plan(study.sides[name])}" for name in (quickest, slowest))
    words = f"The shifted geometric mean time runs from {low} to {high}."
    pair = sample.both_finished(study.sides[slowest], study.sides[quickest])
    if (test := judge_times(*pair, SHIFT_S)).due_to_waiting:
        words += f" {describe_waiting(slowest, quickest, waiting_of(*pair, test))}"
    return [words]


def _accounting(study: Study) -> str:
    counts = study.overall.table[[status.value for status in Status if status not in WITH_PLAN]].sum()
    causes = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    finished = count_of(int((~study.results.is_reported).sum()), "finished job")
    words = (
        f"Of {finished}, {counts.sum():,} had no plan: {causes}." if causes else f"All {finished} have a checked plan."
    )
    return words + (f" {study.progress.unfinished:,} more are not finished." if study.progress.unfinished else "")
