"""A result in the author's own units, with labels on the pieces."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from cutbench.output.table import Table, plain
from models.problem.cut_list import CutList
from models.problem.outcome import WITH_PLAN, Status
from models.problem.plan import Pattern, Plan
from models.problem.result import TracePoint
from models.text import count_of

_LAYOUTS_IN_A_NOTEBOOK = 30
_INCH_FRACTIONS = (2, 4, 8, 16, 32, 64)


class Run(NamedTuple):
    """Equal pieces side by side. Lengths here are scaled, as in the cut list."""

    length: int
    count_: int
    label: str


class Layout(NamedTuple):
    """Bars that are cut and labelled alike. Layouts that differ only in their labels share a pattern."""

    pattern: int
    repeat: int
    runs: tuple[Run, ...]
    offcut: int
    """What is left once the last piece is cut free."""


@dataclass(frozen=True)
class Solution:
    name: str
    method: str
    cut_list: CutList
    status: Status
    plan: Plan | None
    """As the method sees it: each length includes one kerf."""
    lower_bound: int
    seconds: float | None
    message: str | None = None
    improvements: tuple[TracePoint, ...] = field(default=(), repr=False)
    metrics: Mapping[str, float | None] = field(default_factory=dict, repr=False, hash=False)
    output: str | None = field(default=None, repr=False)
    """The end of what the method printed."""
    traceback: str | None = field(default=None, repr=False)

    def _repr_svg_(self) -> str:
        """Jupyter draws this."""
        return import_module("cutbench.plans.sheet").sheet_svg(self, _LAYOUTS_IN_A_NOTEBOOK)

    @property
    def trace(self) -> list[dict[str, Any]]:
        """Each improvement of the plan or the bound, as the view `traces` has it."""
        return [point._asdict() for point in self.improvements]

    @property
    def bars(self) -> int | None:
        return self.plan.bars if self.plan else None

    @property
    def waste(self) -> float | None:
        """All that does not end up in a piece: offcuts, kerf and trim."""
        return self.cut_list.in_units(self.cut_list.waste(self.plan.bars)) if self.plan else None

    @property
    def yield_pct(self) -> float | None:
        if not self.plan:
            return None
        return 100 - 100 * self.cut_list.waste(self.plan.bars) / (self.plan.bars * self.cut_list.stock_length)

    @cached_property
    def layouts(self) -> list[Layout]:
        """The most repeated pattern first."""
        cut_list = self.cut_list
        labels: dict[int, deque[list[Any]]] = {}
        for length, demand, label in cut_list.rows:
            labels.setdefault(length, deque()).append([label, demand])
        layouts = []
        for number, (repeat, pattern) in enumerate(
            sorted(self.plan.cuts if self.plan else (), key=lambda cut: -cut[0]), 1
        ):
            offcut = max(0, cut_list.stock_length - 2 * cut_list.trim - sum(size * count for size, count in pattern))
            pieces = tuple((size - cut_list.kerf, count) for size, count in pattern)
            layouts += [Layout(number, times, runs, offcut) for times, runs in _labelled(pieces, repeat, labels)]
        return layouts

    def show(self, length: int) -> str:
        """A scaled length as a tape measure has it."""
        scale = self.cut_list.scale
        whole, rest = divmod(length, scale)
        if rest and self.cut_list.unit == "in":
            for parts in _INCH_FRACTIONS:
                if rest * parts % scale == 0:
                    return f"{whole or ''} {rest * parts // scale}/{parts}".strip()
        return f"{length / scale:.12g}" if rest else str(whole)

    def describe(self, layout: Layout) -> str:
        runs = [
            f"{run.count_} × " * (run.count_ > 1) + f"{self.show(run.length)} {run.label}".strip()
            for run in layout.runs
        ]
        return ", ".join(runs)

    def headline(self) -> str:
        if not self.plan:
            return f"No plan ({self.status}): {self.message or 'no reason was given'}"
        if self.status not in WITH_PLAN:
            return f"{count_of(self.plan.bars, 'bar')}, found before the job ended as {self.status}; it does not count"
        if self.status is Status.OPTIMAL:
            return f"{count_of(self.plan.bars, 'bar')}, proved least"
        return f"{count_of(self.plan.bars, 'bar')}, not proved least: at least {self.lower_bound:,} are needed"

    def facts(self) -> list[str]:
        cut_list, unit = self.cut_list, f" {self.cut_list.unit}".rstrip()
        saw = [f"Bar {self.show(cut_list.stock_length)}{unit}"]
        saw += [f"kerf {self.show(cut_list.kerf)}{unit}"] if cut_list.kerf else []
        saw += [f"trim {self.show(cut_list.trim)}{unit} at each end"] if cut_list.trim else []
        if not self.plan:
            return [", ".join(saw)]
        pieces = count_of(sum(demand for _, demand, _ in cut_list.rows), "piece")
        waste = f"waste {self.show(cut_list.waste(self.plan.bars))}{unit}"
        return [
            ", ".join(saw),
            f"{pieces} in {count_of(len(self.plan.cuts), 'pattern')}, yield {self.yield_pct:.1f}%, {waste}",
        ]

    def as_dict(self) -> dict[str, Any]:
        """What `cutbench solve --format json` prints."""
        in_units = self.cut_list.in_units
        plan = [
            {
                "repeat": layout.repeat,
                "pieces": [in_units(run.length) for run in layout.runs for _ in range(run.count_)],
                "labels": [run.label for run in layout.runs for _ in range(run.count_)],
                "offcut": in_units(layout.offcut),
                "pattern": layout.pattern,
            }
            for layout in self.layouts
        ]
        return {
            "status": self.status.value,
            "bars": self.bars,
            "lower_bound": self.lower_bound,
            "waste": self.waste,
            "seconds": self.seconds,
            "instance": self.name,
            "method": self.method,
            "message": self.message,
            "yield_pct": self.yield_pct,
            "patterns_used": len(self.plan.cuts) if self.plan else None,
            **{key: in_units(getattr(self.cut_list, key)) for key in ("stock_length", "kerf", "trim")},
            "unit": self.cut_list.unit or None,
            "plan": plan,
            "trace": self.trace,
            "metrics": {name: plain(value) for name, value in self.metrics.items()},
        }

    def as_table(self) -> Table:
        """One row for each run of equal pieces in a layout."""
        in_units = self.cut_list.in_units
        rows = [
            [
                number,
                layout.pattern,
                layout.repeat,
                in_units(run.length),
                run.count_,
                run.label,
                in_units(layout.offcut),
            ]
            for number, layout in enumerate(self.layouts, 1)
            for run in layout.runs
        ]
        return Table(["layout", "pattern", "repeat", "length", "count", "label", "offcut"], rows)


def _labelled(
    pieces: Pattern, repeat: int, labels: dict[int, deque[list[Any]]]
) -> Iterator[tuple[int, tuple[Run, ...]]]:
    """Hand out each length's labels in the order of the list. A pattern's bars split where a label runs out."""
    while repeat:
        times = max(1, min(repeat, *(labels[length][0][1] // count for length, count in pieces)))
        runs = []
        for length, count in pieces:
            while count:
                entry = labels[length][0]
                taken = min(count, entry[1])
                runs.append(Run(length, taken, entry[0]))
                count, entry[1] = count - taken, entry[1] - taken * times
                if not entry[1]:
                    labels[length].popleft()
        yield times, tuple(runs)
        repeat -= times
