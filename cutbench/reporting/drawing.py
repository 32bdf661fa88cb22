"""What the figures share: the frame with its legend, a method's line, and a logarithmic axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cutbench.output.charts import house_style, rendered
from cutbench.reporting.study import Study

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

    def render(self, study: Study, formats: Sequence[str] = ("svg",)) -> list[bytes]:
        with house_style():
            figure = Figure((5.6, self.height + 0.2), layout="constrained")
            self.draw(axes := figure.add_subplot(), study)
            # Handed over by hand, because matplotlib would drop a name that begins with an underscore.
            named = [artist for artist in (*axes.lines, *axes.patches) if artist.get_gid() == "legend"]
            if named:
                columns = max(1, min(4, 62 // (6 + max(len(str(artist.get_label())) for artist in named))))
                figure.set_figheight(self.height + 0.22 * -(-len(named) // columns))
                figure.legend(
                    named, [str(artist.get_label()) for artist in named], loc="outside upper left", ncols=columns
                )
            return [rendered(figure, name) for name in formats]


def line(axes: Axes, x: Any, y: Any, study: Study, variant: str, no_plan: Any = (), **changes: Any) -> None:
    """Each line is thinner than the one before and has smaller markers, so that equal values can lie on each other.

    `no_plan` counts, for each point, the jobs that its value leaves out.
    """
    extra = study.thickness(variant) * min(2.0, len(study.plotted) / 2)
    usual = {
        "markersize": 4.5 + 2 * extra,
        "linewidth": 1.2 + extra,
        "label": study.labels(LEGEND_WIDTH)[variant],
    }
    look: dict[str, Any] = study.style(variant) | usual | changes
    axes.plot(x, y, gid="legend", **look)
    if (partial := np.asarray(no_plan) > 0).any():
        look |= {"linestyle": "", "markerfacecolor": "white", "label": None}
        axes.plot(np.asarray(x)[partial], np.asarray(y)[partial], **look)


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
