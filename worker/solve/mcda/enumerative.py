"""The methods that start from all the patterns: ME, and MCDA with its presets MP and MT."""

import numpy as np

from models.problem.instance import Instance
from models.problem.outcome import Outcome, Status
from worker.solve.context import Context
from worker.solve.mcda import keeping
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.ranking import Preset, RankingAll
from worker.solve.mcda.selection import RankingCache, select
from worker.solve.mip import on_patterns
from worker.solve.mip.on_patterns import model_limit, solve_on
from worker.solve.mip.solver_choice import Enumerating, Solving
from worker.solve.patterns.enumeration import count_patterns, enumerate_patterns, pattern_limit

_rankings = RankingCache()


def warm_up(parameters: Solving) -> str:
    """Load all that a method on enumerated patterns needs, and name its solver."""
    solver = on_patterns.warm_up(parameters.solver)
    # One small solve, so that no job pays for what libraries import on first use.
    small = Instance(10, (6, 3), (3, 2))
    solve_with_best(small, Context(), Preset(keep=1.0, solver=parameters.solver).ranked_by(promethee))
    if getattr(parameters, "preferences", None):
        from worker.solve.mcda.gaussian import closeness_below

        closeness_below(np.zeros(1), np.ones(1))
    return solver


def solve_with_all(instance: Instance, context: Context, parameters: Enumerating) -> Outcome:
    patterns = _enumerate(instance, context, parameters, keep=1.0)
    if isinstance(patterns, Outcome):
        return patterns
    context.report(Outcome(patterns_kept=len(patterns)))
    return solve_on(instance, patterns, context, parameters, whole=True)


def solve_with_best(instance: Instance, context: Context, ranking: RankingAll) -> Outcome:
    key = _rankings.key(instance, ranking, context.seed)
    if remembered := _rankings.get(key):
        kept, total = remembered
    else:
        patterns = _enumerate(instance, context, ranking, ranking.keep)
        if isinstance(patterns, Outcome):
            return patterns
        with context.phase("rank"):
            kept, total = patterns.compress(select(instance, patterns, ranking, context.seed), axis=0), len(patterns)
        del patterns
        _rankings.put(key, kept, total)
    context.report(Outcome(patterns_total=total, patterns_kept=len(kept), ranking_reused=bool(remembered)))
    return solve_on(instance, kept, context, ranking, whole=len(kept) == total)


def _enumerate(instance: Instance, context: Context, parameters: Enumerating, keep: float) -> np.ndarray | Outcome:
    """The patterns, or the outcome that says why there are too many."""
    most_stored = pattern_limit(instance)
    limit = int(min(most_stored, keeping.most_that_keep(keep, model_limit(parameters.solver))))
    with context.phase("enumerate"):
        total = count_patterns(instance, limit, maximal=parameters.maximal)
        if total is None:
            remedy = 'set solver = "dive", or use MG or BP' if limit < most_stored else "use MG or BP"
            return Outcome(status=Status.TOO_LARGE, message=f"more than {limit:,} patterns; {remedy}")
        context.report(Outcome(patterns_total=total))
        return enumerate_patterns(instance, total, maximal=parameters.maximal)
