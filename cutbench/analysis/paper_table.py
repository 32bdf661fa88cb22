"""The table of a paper: sets or instances down and methods across, or the other way round, with the best in bold."""

from collections.abc import Sequence
from typing import Any

from cutbench.analysis.reading.results import Results
from cutbench.analysis.sample import Cell, Pairing, with_best
from cutbench.analysis.table_figures import MEASURES, Figures, Quantity, Row, figures_by, figures_overall, quantities
from cutbench.output.table import Figure, Table, fixed, for_reading

BEST_RULE = "A figure that leaves out jobs, with no plan or missing, is never the best beside one that leaves out none."
_LACKS = ("no_plan", "missing")
_MEANINGS = {
    "known": "'known' counts the instances with a known optimum, on which the GAP rests.",
    "paired": "'paired' counts the instances behind the means and sums.",
}


def paper_table(
    results: Results,
    by: str,
    measures: Sequence[str],
    pairing: Pairing = Pairing.OWN,
    *,
    raw: bool = False,
    methods_down: bool = False,
) -> tuple[Table, list[str]]:
    """`raw` keeps numbers as numbers, so what a cell leaves out gets columns of its own."""
    chosen, figures = quantities(results, measures), figures_by(results, by, pairing)
    named = [("–" if key is None else for_reading(key), row) for key, row in figures.rows]
    named += [("all", figures.overall)] if figures.overall else []
    counts = {} if by == "instance" else _sample_sizes([row for _, row in named], chosen, pairing)
    layout = _Layout(figures, named, chosen, counts, raw)
    table = layout.down() if methods_down else layout.across(by.partition(":")[0])
    return table, [*figures.notes, *(words for name, words in _MEANINGS.items() if name in counts)]


class _Layout:
    def __init__(
        self,
        figures: Figures,
        named: list[tuple[str, Row]],
        chosen: list[Quantity],
        counts: dict[str, list[int]],
        raw: bool,
    ) -> None:
        self._methods, self._names, self._raw = figures.methods, [name for name, _ in named], raw
        self._headings, self._totals = [each.heading for each in chosen], int(bool(figures.overall))
        self._counts = {name: own if raw else [fixed(count, 0) for count in own] for name, own in counts.items()}
        self._values = [[_shown(figures.cells(row, each), each, raw) for each in chosen] for _, row in named]
        """By row, quantity and method."""
        cells = [figures.cells(row, chosen[0]) for _, row in named] if raw else []
        lacks = {lack.replace("_", " "): [[getattr(cell, lack) for cell in own] for own in cells] for lack in _LACKS}
        self._lacks = {name: by_row for name, by_row in lacks.items() if any(map(any, by_row))}

    def across(self, key: str) -> Table:
        lines = [
            [
                name,
                *(own[at] for own in self._counts.values()),
                *(value for own in zip(*self._values[at], strict=True) for value in own),
                *(count for by_row in self._lacks.values() for count in by_row[at]),
            ]
            for at, name in enumerate(self._names)
        ]
        return self._table([key, *self._counts], self._methods, lines, self._totals)

    def down(self) -> Table:
        lines = [
            [
                method,
                *(own[at] for by_quantity in self._values for own in by_quantity),
                *(own[at] for by_row in self._lacks.values() for own in by_row),
            ]
            for at, method in enumerate(self._methods)
        ]
        rest, blank = [None] * len(self._lacks) * len(self._names), None if self._raw else Figure("")
        sizes = [
            [name, *(each for count in own for each in [count, *[blank] * (len(self._headings) - 1)]), *rest]
            for name, own in self._counts.items()
        ]
        return self._table(["method"], self._names, lines + sizes, len(sizes))

    def _table(self, heads: list[str], across: list[str], lines: list[list[Any]], totals: int) -> Table:
        single = len(self._headings) == 1 and not self._raw
        columns = across if single else self._headings * len(across)
        groups = self._headings * len(across) if single else [name for name in across for _ in self._headings]
        table = Table([*heads, *columns], lines, keys=len(heads), groups=[""] * len(heads) + groups, totals=totals)
        lacks = [f"{name} {lack}" for lack in self._lacks for name in across]
        return Table([*table.full_names, *lacks], lines) if self._raw else table


def method_rows(results: Results, measures: Sequence[str]) -> Table:
    """A row for each method, over all instances."""
    row, chosen = figures_overall(results)[0], [MEASURES[name] for name in measures]
    columns = [_shown(Figures(list(row), [], row, []).cells(row, each), each, raw=False) for each in chosen]
    # Once in a row is enough to say what a method leaves out.
    columns[1:] = [[type(cell)(cell.partition(" (")[0]) for cell in column] for column in columns[1:]]
    lines = [[name, fixed(own["jobs"], 0), *cells] for (name, own), *cells in zip(row.items(), *columns, strict=True)]
    return Table(["method", "jobs", *(quantity.heading for quantity in chosen)], lines)


def _shown(cells: list[Cell], quantity: Quantity, raw: bool) -> list[Any]:
    return [cell.value for cell in cells] if raw else with_best(cells, quantity.style, quantity.best)


def _sample_sizes(rows: list[Row], chosen: list[Quantity], pairing: Pairing) -> dict[str, list[int]]:
    """The instances of each row, and those behind its figures if they are fewer anywhere."""
    needs_optimum = any(quantity.needs_optimum for quantity in chosen)
    if pairing is Pairing.COMMON:
        heading, column = "paired", "paired_known" if needs_optimum else "paired"
    else:
        heading, column = "known", "known" if needs_optimum else "n"
    every, behind = ([next(iter(row.values()))[key] for row in rows] for key in ("n", column))
    return {"n": every} | ({heading: behind} if behind != every else {})
