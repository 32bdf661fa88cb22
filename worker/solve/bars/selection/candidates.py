"""The patterns that a method ranks on an instance, for an explanation."""

from dataclasses import replace
from typing import Any

import numpy as np

from models.errors import InputError
from models.problem.bars.cut_list import CutList
from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_with_stocks, pattern_limit
from worker.solve.bars.selection.enumerative import is_whole
from worker.solve.bars.selection.generative import solve_with_generated
from worker.solve.bars.selection.scoring import select
from worker.solve.bars.surplus import as_needed
from worker.solve.mcda.explanation import MOST_PATTERNS, Candidates
from worker.solve.mcda.ranking import Ranking, RankingAll, RankingPool
from worker.solve.mcda.scores import Ranked, too_many_for
from worker.solve.mip import on_patterns
from worker.solve.mip.answer import Answer
from worker.solve.mip.programme import Programme


def candidates_of(cut_list: CutList, ranking: Ranking, context: Context) -> Candidates:
    is_of_pool, instance = isinstance(ranking, RankingPool), cut_list.to_instance()
    instance = instance.with_tolerances() if is_of_pool else as_needed(instance)
    patterns, stocks, ranked = (_of_pool if is_of_pool else _of_all)(instance, ranking, context)
    programme = Programme(instance, patterns, ranking.demand == "exact", stocks if len(instance.stocks) > 1 else None)

    def describe(row: int) -> dict[str, Any]:
        counts = zip(instance.lengths, patterns[row].tolist(), strict=True)
        pieces = [{"length": cut_list.in_units(length - cut_list.kerf), "count": n} for length, n in counts if n]
        words = " + ".join(f"{each['count']}×" * (each["count"] > 1) + str(each["length"]) for each in pieces)
        if programme.stocks is None:
            return {"pattern": words, "pieces": pieces}
        bar = cut_list.in_units(instance.stocks[programme.stocks[row]].length - cut_list.usable(0))
        return {"pattern": f"{words} on {bar}", "pieces": pieces, "stock_length": bar}

    def cheapest(rows: np.ndarray, context: Context, least: int) -> Answer:
        answer = on_patterns.search(programme.only(rows), "dive", context, lambda _: None, Answer(), least)
        return replace(answer, finished=answer.finished and on_patterns.can_tell(instance, answer))

    is_complete = isinstance(ranking, RankingAll) and is_whole(instance, ranking)
    return Candidates(ranked, describe, cheapest, is_complete)


def _of_all(instance: Instance, ranking: Any, context: Context) -> tuple[np.ndarray, np.ndarray | None, Ranked]:
    limit = int(min(MOST_PATTERNS, pattern_limit(instance), ranking.ranker.most_patterns))
    if (total := count_patterns(instance, limit, maximal=ranking.maximal)) is None:
        own = f"more than {limit:,} patterns, which is past the limit for an explanation; take a smaller one"
        words = too_many_for(ranking.ranker).message if limit == ranking.ranker.most_patterns else own
        raise InputError(f"the instance has {words}")
    if not total:
        raise InputError("the instance has no pattern that keeps within its widest offcut, so nothing is ranked")
    patterns, stocks = enumerate_with_stocks(instance, total, maximal=ranking.maximal)
    return patterns, stocks, select(instance, patterns, ranking, context, stocks=stocks)


class _Found(Exception):
    """It ends the method once that has ranked its pool."""


def _of_pool(instance: Instance, ranking: Any, context: Context) -> tuple[np.ndarray, np.ndarray | None, Ranked]:
    def stop_at_ranking(*arguments: Any) -> Ranked:
        raise _Found(arguments[1], arguments[-1], select(*arguments))

    try:
        outcome = solve_with_generated(instance, context, ranking, stop_at_ranking)
    except _Found as found:
        return found.args
    raise InputError(f"the method ends before it ranks anything: {outcome.message or 'there is no plan'}")
