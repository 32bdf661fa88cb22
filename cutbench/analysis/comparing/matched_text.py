"""Each method against its namesake in another experiment: in words, in tables and as JSON."""

from typing import Any

from cutbench.analysis.comparing.pairwise import Test
from cutbench.analysis.comparing.pairwise_text import as_json, test_cells
from cutbench.analysis.comparing.stored import Matched
from cutbench.output.table import Table, fixed, seconds
from models.text import printable, some_of


def _by_measure(matched: Matched) -> list[tuple[str, dict[str, Test]]]:
    found = matched.comparisons
    costs = {name: each.bars for name, each in found.items()}
    times = {name: each.time for name, each in found.items() if each.is_timed}
    first = next(iter(found.values()))
    return [(first.bars.measure, costs), *([(f"{'CPU ' * (first.clock == 'cpu')}time", times)] if times else [])]


def matched_verdict(matched: Matched) -> list[str]:
    sentences = []
    for measure, tests in _by_measure(matched):
        clear = {name: test for name, test in tests.items() if test.significant and not test.due_to_waiting}
        changes = {
            "clearly better": [name for name, test in clear.items() if (test.effect or 0) > 0],
            "clearly worse": [name for name, test in clear.items() if (test.effect or 0) < 0],
            "worse on a few instances and better on none": [
                name for name, test in tests.items() if test.regression and name not in clear
            ],
            "different, perhaps only from waiting for a core,": [
                name for name, test in tests.items() if test.due_to_waiting
            ],
        }
        found = "; ".join(f"{words} with {some_of(names, 6)}" for words, names in changes.items() if names)
        before, after = matched.places
        sentences.append(
            f"In {measure}, against {before}, {after} is {found or 'not clearly different with any method'}."
        )
    return list(map(printable, sentences))


def matched_tables(matched: Matched) -> list[Table]:
    return [
        Table(
            [f"in {measure}", "instances", *matched.places, "wins", "ties", "losses", "Holm p", "effect"],
            [[name, matched.comparisons[name].instances, *test_cells(test, style)] for name, test in tests.items()],
        )
        for (measure, tests), style in zip(_by_measure(matched), (fixed, seconds), strict=False)
    ]


def matched_json(matched: Matched) -> dict[str, Any]:
    methods = [{"method": name} | as_json(each) for name, each in matched.comparisons.items()]
    return {
        "baseline": matched.places[0],
        "candidate": matched.places[1],
        "correction": "holm",
        "methods": methods,
        "notes": matched.notes,
    }
