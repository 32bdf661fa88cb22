"""What the figures share: the frame with its legend, a method's line, and a logarithmic axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import offset_copy

from cutbench.output.charts import house_style, rendered
from cutbench.reporting.study import Study

_PROBES, _HAIR = np.linspace(0, 1, 200), 0.004  # of the axes
_POINTS_APART = 2.2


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
            _set_apart(axes)
            named = [artist for artist in (*axes.lines, *axes.patches) if artist.get_gid() == "legend"]
            if named:
                columns = max(1, min(4, 62 // (6 + max(len(str(artist.get_label())) for artist in named))))
                figure.set_figheight(self.height + 0.22 * -(-len(named) // columns))
                figure.legend(
                    named, [str(artist.get_label()) for artist in named], loc="outside upper left", ncols=columns
                )
            return [rendered(figure, name) for name in formats]


def line(axes: Axes, x: Any, y: Any, study: Study, variant: str, **changes: Any) -> None:
    """Each line is thinner than the one before, and its markers smaller."""
    extra = study.thickness(variant) * min(1.0, len(study.plotted) / 4)
    usual: dict[str, Any] = {"markersize": 5 + 2.5 * extra, "linewidth": 1.4 + 1.2 * extra, "gid": "legend"}
    axes.plot(x, y, **(study.style(variant) | usual | changes))


def _set_apart(axes: Axes) -> None:
    """Raise a line by a hair where it would mostly cover earlier ones."""
    axes.autoscale_view()
    to_axes, drawn = axes.transData + axes.transAxes.inverted(), list[np.ndarray]()
    for each in axes.lines:
        x, y = to_axes.transform(np.asarray(each.get_xydata())).T
        if each.get_gid() != "legend" or each.get_linestyle() == "None" or np.isfinite(x + y).sum() < 2:
            continue
        x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
        own = np.interp(_PROBES, x, y, np.nan, np.nan)
        if each.get_drawstyle() == "steps-post":
            own = np.where(np.isnan(own), np.nan, y[np.searchsorted(x, _PROBES, side="right") - 1])
        covered = sum(2 * (np.abs(own - other) < _HAIR).sum() > np.isfinite(own + other).sum() > 0 for other in drawn)
        each.set_transform(
            offset_copy(axes.transData, axes.get_figure(root=True), y=_POINTS_APART * covered, units="points")
        )
        each.set_clip_on(not covered)
        drawn.append(own)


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
