"""What the figures share: the frame with its legend, a method's line, and a logarithmic axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cutbench.output.charts import house_style, rendered
from cutbench.reporting.study import Study, thickness

LEGEND_WIDTH = 44
HOLLOW = "A hollow marker leaves out jobs with no plan."


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    caption: str
    draw: Callable[[Axes, Study], None]
    height: float = 3.7
    """In inches, without the legend."""

    of_time: bool = False
    """It shows measured times, so reported results have no part in it."""

    def render(self, study: Study, formats: Sequence[str] = ("svg",)) -> list[bytes]:
        return drawn(lambda axes: self.draw(axes, study.measured if self.of_time else study), formats, self.height)


def drawn(draw: Callable[[Axes], object], formats: Sequence[str], height: float = 3.7) -> list[bytes]:
    with house_style():
        figure = Figure((5.6, height + 0.2), layout="constrained")
        draw(axes := figure.add_subplot())
        # Handed over by hand, because matplotlib would drop a name that begins with an underscore.
        named = [artist for artist in (*axes.lines, *axes.patches) if artist.get_gid() == "legend"]
        if named:
            columns = max(1, min(4, 62 // (6 + max(len(str(artist.get_label())) for artist in named))))
            figure.set_figheight(height + 0.22 * -(-len(named) // columns))
            figure.legend(named, [str(artist.get_label()) for artist in named], loc="outside upper left", ncols=columns)
        return [rendered(figure, name) for name in formats]


def line(axes: Axes, x: Any, y: Any, study: Study, variant: str, no_plan: Any = (), **changes: Any) -> None:
    look = study.style(variant) | {"label": study.labels(LEGEND_WIDTH)[variant]} | changes
    draw_line(axes, x, y, look, study.plotted.index(variant), len(study.plotted), no_plan)


def draw_line(axes: Axes, x: Any, y: Any, look: dict[str, Any], place: int, count: int, no_plan: Any = ()) -> None:
    """Each line is thinner than the one before and has smaller markers, so that equal values can lie on each other.

    `no_plan` counts, for each point, the jobs that its value leaves out.
    """
    extra = thickness(place, count) * min(2.0, count / 2)
    look = {"markersize": 4.5 + 2 * extra, "linewidth": 1.2 + extra} | look
    axes.plot(x, y, gid="legend", **look)
    if (partial := np.asarray(no_plan) > 0).any():
        look |= {"linestyle": "", "markerfacecolor": "white", "label": None}
        axes.plot(np.asarray(x)[partial], np.asarray(y)[partial], **look)


def band(axes: Axes, x: Any, curves: Sequence[Any], study: Study, variant: str) -> None:
    """Of step curves, one for each repetition."""
    if len(curves) > 1:
        colour = study.style(variant)["color"]
        axes.fill_between(x, np.min(curves, 0), np.max(curves, 0), step="post", color=colour, alpha=0.15, linewidth=0)


def log_scale(axes: Axes, which: str) -> None:
    axis, (low, high) = getattr(axes, f"{which}axis"), getattr(axes.dataLim, f"interval{which}")
    if not 0 < high < np.inf:
        return
    axes.set(**{f"{which}scale": "log"})
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=9))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: np.format_float_positional(value, 3, fractional=False, trim="-"))
    )
    axis.set_minor_formatter(NullFormatter())
