"""A comparison in words, in tables and as JSON."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from cutbench.analysis.comparing.pairwise import Comparison, Test, Waiting
from cutbench.analysis.summary_tables import records
from cutbench.output.table import Figure, Table, fixed, seconds
from models.text import count_of, printable


def show_p(value: float | None) -> str:
    return "no test" if value is None else "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def bars_verdict(found: Comparison) -> str:
    test, shared = found.bars, count_of(found.instances, "shared instance")
    if not test.wins and not test.losses:
        return f"In {test.measure}, {found.candidate} and {found.baseline} tie on all {shared}."
    better = found.candidate if (test.effect or 0) > 0 else found.baseline
    meaning = f"{better} is better" if test.significant else "that could be chance"
    meaning = "that could be due to waiting for a core" if test.due_to_waiting else meaning
    score = f"{found.candidate} beats {found.baseline} on {test.wins:,} of {shared} and loses on {test.losses:,}"
    return f"In {test.measure}, {score}: {meaning} (Wilcoxon, {show_p(test.p_value)})."


def verdict(found: Comparison) -> list[str]:
    if not found.instances:
        return [printable(f"{found.candidate} and {found.baseline} share no finished instance.")]
    sentences = [bars_verdict(found), _time_verdict(found)]
    if found.waiting.bears_on_time or found.bars.due_to_waiting:
        sentences.append(describe_waiting(found.baseline, found.candidate, found.waiting))
    return list(map(printable, sentences))


def _time_verdict(found: Comparison) -> str:
    test, time = found.time, "Neither is clearly faster"
    if not found.is_timed:
        return "Times are not compared, since reported ones come from another machine."
    if test.due_to_waiting:
        return "Neither can be called faster, since waiting for a core could account for the difference."
    ratio = test.baseline / test.candidate if test.baseline and test.candidate else 1
    if test.significant:
        usually, on_average = (
            found.candidate if wins else found.baseline for wins in ((test.effect or 0) > 0, ratio > 1)
        )
        time = f"{usually} is {seconds(max(ratio, 1 / ratio))} times as fast"
        time = time if usually == on_average else f"{usually} is first with a plan more often, but slower on average"
    return f"{time}{' in CPU time' * (found.clock == 'cpu')} ({show_p(test.p_value)})."


def describe_waiting(baseline: str, candidate: str, waiting: Waiting) -> str:
    return (
        f"Waiting bears on this: {candidate} waited for a core for {waiting.candidate:.0%} of its time, "
        f"and {baseline} for {waiting.baseline:.0%}."
    )


def test_cells(test: Test, style: Callable[[Any], Figure]) -> list[Any]:
    p_value = fixed(None) if test.p_value is None else Figure(f"{test.p_value:.2g}")
    return [style(test.baseline), style(test.candidate), test.wins, test.ties, test.losses, p_value, fixed(test.effect)]


def tables(found: Comparison) -> tuple[Table, Table]:
    tests = [
        [name, *test_cells(test, style)]
        for name, test, style in (
            (f"mean {found.bars.measure}", found.bars, fixed),
            (f"sh. geo. mean {'CPU ' * (found.clock == 'cpu')}s", found.time, seconds),
        )
    ]
    tests = tests[: 1 + found.is_timed]
    changes = [
        [
            row["instance"],
            *(Figure("no plan") if row[key] is None else row[key] for key in ("bars_baseline", "bars_candidate")),
            *(seconds(row[key]) for key in ("seconds_baseline", "seconds_candidate")),
        ]
        for row in records(found.changed)
    ]
    sides = (found.baseline, found.candidate)
    return (
        Table(["measure", *sides, "wins", "ties", "losses", "p", "effect"], tests),
        Table(["changed most", *(f"{side} {unit}" for unit in (found.bars.measure, "s") for side in sides)], changes),
    )


def as_json(found: Comparison) -> dict[str, Any]:
    named = {"bars": found.bars, found.bars.measure: found.bars, "time": found.time}
    tests = {name: asdict(test) | {"regression": test.regression} for name, test in named.items()}
    head = {"baseline": found.baseline, "candidate": found.candidate, "instances": found.instances}
    rest = {"clock": found.clock, "waiting": found.waiting._asdict()}
    return head | tests | {"changed_most": records(found.changed), "notes": found.notes} | rest
