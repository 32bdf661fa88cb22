"""The paper's method on panels: list the strips, rank them, keep the best, and solve the integer programme."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import numpy as np

from models.errors import InputError
from models.problem.allowance import Allowance, NotChecked
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from models.problem.panels.cut_list import PanelCutList
from models.problem.panels.instance import Panel, PanelInstance
from models.problem.panels.proofs.strips import StripChecker
from worker.solve.api.context import Context
from worker.solve.arrays import OutOfTime
from worker.solve.mcda import keeping
from worker.solve.mcda.explanation import MOST_PATTERNS, Candidates
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.ranking import Preset, Ranking, RankingAll
from worker.solve.mcda.scores import Ranked, checked_values, rank, too_many_for, warm_up_ranker
from worker.solve.mip import cbc, pulp_solvers
from worker.solve.mip.answer import Answer
from worker.solve.mip.solver_choice import Enumerating
from worker.solve.panels import knapsack
from worker.solve.panels.first_fit import TWO_STAGES_ONLY
from worker.solve.panels.layouts import Order
from worker.solve.panels.master import Master, is_within_reach, whole
from worker.solve.panels.programme import StripProgramme
from worker.solve.panels.strips import CRITERIA, Strips, TooMany, enumerate_strips, waste

# Past this, one unit of cost is within a floating-point solver's tolerance, so its search proves nothing.
_MOST_COST_BY_SEARCH = 100_000


def warm_up(parameters: Enumerating) -> str:
    """Load all that the method needs, and name its solver."""
    knapsack.warm_up()
    small = PanelInstance.of([Panel(10, 10)], [(6, 6, 3), (3, 2, 2)])
    solve_on_strips(small, Context(), Preset(keep=1.0, solver=parameters.solver).ranked_by(promethee))
    solver = {"cbc": cbc.version, "highs": lambda: f"HiGHS {version('highspy')}"}.get(parameters.solver)
    return ", ".join([solver() if solver else parameters.solver, *warm_up_ranker(parameters)])


def solve_on_strips(instance: PanelInstance, context: Context, parameters: Enumerating) -> Outcome:
    """With parameters that are no ranking, all strips are kept."""
    order, ranking = Order(instance), parameters if isinstance(parameters, RankingAll) else None
    limit = keeping.most_that_keep(ranking.keep if ranking else 1.0, pulp_solvers.MAX_MODEL_PATTERNS)
    try:
        with context.phase("enumerate"):
            most = int(min(limit, 10**8, ranking.ranker.most_patterns if ranking else limit))
            kept = strips = enumerate_strips(order, most, maximal=parameters.maximal)
    except TooMany as error:
        if ranking and error.args[0] == ranking.ranker.most_patterns:
            return too_many_for(ranking.ranker)
        return Outcome(status=Status.TOO_LARGE, message=f"more than {error.args[0]:,} strips; use BP or LNS")
    if ranking:
        with context.phase("rank"):
            kept = strips.only(_ranked(order, strips, ranking, context).kept)
    context.report(Outcome(patterns_total=len(strips.counts), patterns_kept=len(kept.counts)))
    try:
        with context.phase("solve"):
            programme = StripProgramme(order, kept, exact=parameters.demand == "exact")
            answer = _search(
                programme,
                kept,
                parameters.solver,
                context,
                lambda found: context.report(Outcome(programme.plan(found.repeats or {}))),
            )
    except TooMany:
        return Outcome(status=Status.TOO_LARGE, message="too many ways to fill a panel with strips; use BP or LNS")
    is_whole = len(kept.counts) == len(strips.counts) and instance.stages == 2
    return _outcome(order, programme, answer, context, is_whole=is_whole)


def _ranked(order: Order, strips: Strips, ranking: RankingAll, context: Context) -> Ranked:
    columns = [
        checked_values(
            part, part(order.instance, strips.counts.astype(np.int64), strips.widths.copy()), len(strips.counts)
        )
        if part.code_hash
        else CRITERIA[part.name](order, strips)
        for part in ranking.criteria
    ]
    ranked = rank(columns, waste(order, strips), ranking, context)
    if ranking.repair:
        keeping.repair(ranked.kept, strips.counts, ranked.scores, ranked.waste, exact=ranking.demand == "exact")
    return ranked


def _search(
    programme: StripProgramme, strips: Strips, solver: str, context: Context, found: Callable[[Answer], None]
) -> Answer:
    if not strips.counts.any(axis=0).all():
        return Answer(finished=True)
    if len(programme.patterns) > 2 * pulp_solvers.MAX_MODEL_PATTERNS:
        raise TooMany
    if solver == "cbc":
        return cbc.solve(programme, context, found)
    return pulp_solvers.solve(programme, solver, context, found)


def _outcome(order: Order, programme: StripProgramme, answer: Answer, context: Context, *, is_whole: bool) -> Outcome:
    """Our own bound where it is enough; the solver's finished search only where the optimum lies above it."""
    if answer.repeats is None:
        if answer.finished:
            is_whole &= order.instance.pieces <= _MOST_COST_BY_SEARCH
            cause = "too little stock; the pieces do not fit it" if is_whole else "the kept strips allow no plan"
            return Outcome(None, NO_PLAN if is_whole else None, status=Status.INFEASIBLE, message=cause)
        if context.time_left() < 1:
            return Outcome(status=Status.TIMEOUT, message="the solver found no plan within the time limit")
        return Outcome(status=Status.ERROR, message="the solver gave up without a plan")
    words = ["stopped at the time limit"] * (not answer.finished and context.time_left() < 1)
    words += [TWO_STAGES_ONLY] * (order.instance.stages > 2)
    context.report(outcome := Outcome(programme.plan(answer.repeats), message="; ".join(words) or None))
    if is_whole and is_within_reach(order):
        with suppress(OutOfTime, NotChecked):  # a plan found at the time limit still deserves its bound
            duals = whole(Master(order, Context(context.time_left() + context.grace / 3)).solve())[0]
            outcome.lower_bound, outcome.certificate = (
                StripChecker(order.instance, Allowance()).bound(duals),
                tuple(duals),
            )
    if is_whole and answer.finished and (outcome.lower_bound or 0) < answer.cost <= _MOST_COST_BY_SEARCH:
        return replace(outcome, lower_bound=int(answer.cost), certificate=None)
    return outcome


def candidates_of(cut_list: PanelCutList, ranking: Ranking, context: Context) -> Candidates:
    """For an explanation."""
    assert isinstance(ranking, RankingAll)
    order = Order(cut_list.to_instance())
    try:
        strips = enumerate_strips(order, int(min(MOST_PATTERNS, ranking.ranker.most_patterns)), maximal=ranking.maximal)
    except TooMany as error:
        raise InputError(f"the instance has more than {error.args[0]:,} strips, too many to explain") from None

    def describe(row: int) -> dict[str, Any]:
        panel = order.oriented[strips.oriented[row]]
        pieces = [
            {
                "along": cut_list.in_units(along - cut_list.kerf),
                "across": cut_list.in_units(across - cut_list.kerf),
                "count": n,
            }
            for (_, along, across), n in zip(panel.items, strips.lying[row].tolist(), strict=False)
            if n
        ]
        words = " + ".join(
            f"{each['count']}×" * (each["count"] > 1) + f"({each['along']}×{each['across']})" for each in pieces
        )
        length = cut_list.in_units(panel.along - cut_list.usable(0))
        return {
            "pattern": words + f" on {length}" * (len(order.oriented) > 1),
            "pieces": pieces,
            "strip_length": length,
        }

    def cheapest(rows: np.ndarray, context: Context, _least: int) -> Answer:
        try:
            programme = StripProgramme(order, kept := strips.only(rows), exact=ranking.demand == "exact")
            answer = _search(programme, kept, "cbc", context, lambda _: None)
        except TooMany:
            return Answer()
        repeats = answer.repeats and {row: times for row, times in answer.repeats.items() if row < len(rows)}
        return replace(
            answer, repeats=repeats, finished=answer.finished and not _MOST_COST_BY_SEARCH < answer.cost < np.inf
        )

    return Candidates(_ranked(order, strips, ranking, context), describe, cheapest, order.instance.stages == 2)
