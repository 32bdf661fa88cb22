"""A comparison of all methods in words, in tables and as JSON."""

from string import ascii_letters
from typing import Any

from cutbench.analysis.comparing.multiple import MultipleComparison, Standings
from cutbench.analysis.comparing.pairwise_text import show_p
from cutbench.analysis.comparing.rank_tests import ALPHA, Friedman
from cutbench.output.table import Figure, Table, fixed
from models.text import count_of, printable, some_of


def multiple_verdict(multiple: MultipleComparison) -> list[str]:
    sample = f"{len(multiple.cost.ranks)} methods on {count_of(multiple.instances, 'instance')}"
    return [
        printable(_in_words(multiple.cost, f"In {multiple.cost.measure}, over {sample}")),
        *(printable(_in_words(each, f"In {each.measure}")) for each in multiple.standings[1:]),
    ]


def _in_words(standings: Standings, opening: str) -> str:
    (first, *others), p_value = standings.ranks, standings.friedman and standings.friedman.p_value
    if all(pair.test.p_value is None for pair in standings.pairs):
        return f"{opening}, all tie."
    friedman = "" if p_value is None else f" (Friedman, {show_p(p_value)})"
    if p_value is not None and p_value >= ALPHA:
        return f"{opening}, the differences in rank could be chance{friedman}."
    beaten = [
        pair.second for pair in standings.pairs if pair.first == first and pair.differs and (pair.test.effect or 0) > 0
    ]
    level = [name for name in standings.ranks if standings.ranks[name] == standings.ranks[first]]
    lead = f"{some_of(level)} share" if len(level) > 1 else f"{first} has"
    whom = "every other" if len(beaten) == len(others) else some_of(beaten, 5) or "no other"
    return f"{opening}, {lead} the best mean rank{friedman}. After Holm's correction, {first} clearly beats {whom}."


def multiple_tables(multiple: MultipleComparison) -> list[Table]:
    both = multiple.standings
    letters = [_letters(standings) for standings in both]
    ranks = [
        [
            name,
            *(
                cell
                for standings, own in zip(both, letters, strict=True)
                for cell in (fixed(standings.ranks.get(name)), own.get(name, ""))
            ),
        ]
        for name in multiple.cost.ranks
    ]
    groups = ["", *(standings.measure for standings in both for _ in range(2))]
    return [Table(["method", *["mean rank", "group"] * len(both)], ranks, groups=groups), *map(_pairs, both)]


def _letters(standings: Standings) -> dict[str, str]:
    """Methods that share a letter cannot be told apart."""
    names, groups = list(standings.ranks), standings.groups
    groups += [[name] for name in names if not any(name in group for group in groups)]
    groups.sort(key=lambda group: names.index(group[0]))
    return {
        name: "".join(letter for letter, group in zip(ascii_letters, groups, strict=False) if name in group)
        for name in names
    }


def _pairs(standings: Standings) -> Table:
    rows = [
        [
            first,
            second,
            test.wins,
            test.ties,
            test.losses,
            *(Figure("–" if test.p_value is None else f"{p:.2g}") for p in (test.p_value, holm_p)),
            fixed(test.effect),
        ]
        for first, second, test, holm_p in standings.pairs
    ]
    return Table(
        [f"in {standings.measure}", "against", "wins", "ties", "losses", "p", "Holm p", "effect"], rows, keys=2
    )


def multiple_json(multiple: MultipleComparison) -> dict[str, Any]:
    def record(standings: Standings) -> dict[str, Any]:
        figures = ("wins", "ties", "losses", "p_value", "effect", "exact", "due_to_waiting")
        return {
            "mean_ranks": standings.ranks,
            "friedman": standings.friedman._asdict() if standings.friedman else dict.fromkeys(Friedman._fields),
            "critical_difference": standings.critical_difference,
            "groups": standings.groups,
            "pairs": [
                {"first": first, "second": second}
                | {key: getattr(test, key) for key in figures}
                | {"holm_p_value": holm_p}
                for first, second, test, holm_p in standings.pairs
            ],
        }

    head = {"instances": multiple.instances, "methods": list(multiple.cost.ranks), "measure": multiple.cost.measure}
    return head | {
        "cost": record(multiple.cost),
        "time": multiple.time and record(multiple.time),
        "notes": multiple.notes,
    }
