"""The methods that start from all the patterns: ME, and MCDA with its presets MP and MT."""

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_with_stocks, pattern_limit
from worker.solve.bars.selection.scoring import select
from worker.solve.bars.surplus import as_needed
from worker.solve.mcda import keeping
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.ranking import Preset, Ranking, RankingAll
from worker.solve.mcda.ranking_cache import rankings
from worker.solve.mcda.scores import too_many_for, warm_up_ranker
from worker.solve.mip import on_patterns
from worker.solve.mip.on_patterns import model_limit, solve_on, why_no_plan
from worker.solve.mip.solver_choice import Enumerating, Solving


def warm_up(parameters: Solving) -> str:
    """Load all that a method on enumerated patterns needs, and name its solver."""
    solver = on_patterns.warm_up(parameters.solver)
    # One small solve, so that no job pays for what libraries import on first use.
    small = Instance(10, (6, 3), (3, 2))
    solve_with_best(small, Context(), Preset(keep=1.0, solver=parameters.solver).ranked_by(promethee))
    return ", ".join([solver, *warm_up_ranker(parameters)])


def solve_with_all(instance: Instance, context: Context, parameters: Enumerating) -> Outcome:
    instance = as_needed(instance)
    listed = _enumerate(instance, context, parameters, keep=1.0)
    if isinstance(listed, Outcome):
        return listed
    context.report(Outcome(patterns_kept=len(listed[0])))
    return solve_on(instance, listed[0], context, parameters, stocks=listed[1], whole=is_whole(instance, parameters))


def solve_with_best(instance: Instance, context: Context, ranking: RankingAll) -> Outcome:
    instance = as_needed(instance)
    key = rankings.key(instance, ranking, context.seed)
    if remembered := rankings.get(key):
        kept, total, stocks = remembered
    else:
        listed = _enumerate(instance, context, ranking, ranking.keep)
        if isinstance(listed, Outcome):
            return listed
        with context.phase("rank"):
            chosen = select(instance, listed[0], ranking, context, stocks=listed[1]).kept
            kept, total = listed[0].compress(chosen, axis=0), len(chosen)
            stocks = None if listed[1] is None else listed[1][chosen]
        del listed, chosen
        rankings.put(key, kept, total, stocks)
    context.report(Outcome(patterns_total=total, patterns_kept=len(kept), ranking_reused=bool(remembered)))
    return solve_on(
        instance, kept, context, ranking, stocks=stocks, whole=len(kept) == total and is_whole(instance, ranking)
    )


def is_whole(instance: Instance, parameters: Enumerating) -> bool:
    """Maximal patterns do for the bars, but taking out their surplus can add set-ups or widen an offcut."""
    return not (parameters.maximal and (instance.setup_cost or instance.max_offcut is not None))


def _enumerate(
    instance: Instance, context: Context, parameters: Enumerating, keep: float
) -> tuple[np.ndarray, np.ndarray | None] | Outcome:
    """The patterns and their stock types, or the outcome that says why there are too many."""
    most_stored = pattern_limit(instance)
    limit = int(min(most_stored, keeping.most_that_keep(keep, model_limit(parameters.solver))))
    ranker = parameters.ranker if isinstance(parameters, Ranking) and parameters.ranker.most_patterns < limit else None
    with context.phase("enumerate"):
        total = count_patterns(instance, int(ranker.most_patterns) if ranker else limit, maximal=parameters.maximal)
        if total is None and ranker:
            return too_many_for(ranker)
        if total is None:
            remedy = 'set solver = "dive", or use MG or BP' if limit < most_stored else "use MG or BP"
            return Outcome(status=Status.TOO_LARGE, message=f"more than {limit:,} patterns; {remedy}")
        context.report(Outcome(patterns_total=total))
        if not total:
            return Outcome(lower_bound=NO_PLAN, status=Status.INFEASIBLE, message=why_no_plan(instance))
        return enumerate_with_stocks(instance, total, maximal=parameters.maximal)
