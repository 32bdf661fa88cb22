"""The critical-difference diagram (Demšar, 2006), with groups from pairwise tests (Benavoli and others, 2016)."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cutbench.analysis.comparing.multiple import Standings
from cutbench.analysis.labels import short_names
from cutbench.output.charts import house_style, rendered
from cutbench.output.palette import PALETTE

RANK_DIAGRAMS = ("ranks-cost", "ranks-time")
CAPTION = (
    "Left is better. A thick bar joins methods that the Holm-corrected tests cannot tell apart. "
    "CD is Nemenyi's critical difference."
)
_WIDTH, _ROW, _CHARACTER = 5.6, 0.24, 0.072  # inches


def rank_diagram(all_standings: Sequence[Standings], formats: Sequence[str]) -> list[bytes]:
    rows = [4.4 + 0.5 * len(each.groups) + (len(each.ranks) + 1) // 2 for each in all_standings]
    with house_style():
        figure, top = Figure((_WIDTH, _ROW * sum(rows))), 1.0
        for standings, own in zip(all_standings, rows, strict=True):
            top -= own / sum(rows)
            _draw(figure.add_axes((0, top, 1, own / sum(rows)), ylim=(own - 3.6, -3.6)), standings)
        return [rendered(figure, name) for name in formats]


def _draw(axes: Axes, standings: Standings) -> None:
    count, groups, ink = len(standings.ranks), standings.groups, {"color": "#333333", "linewidth": 1}
    short = short_names(list(standings.ranks), 20)
    labels = {name: f"{short[name]} ({rank:.2f})" for name, rank in standings.ranks.items()}
    side = min(0.25 + _CHARACTER * max(map(len, labels.values())), 0.43 * _WIDTH)
    an_inch = (count - 1) / (_WIDTH - 2 * side)
    axes.set_xlim(1 - side * an_inch, count + side * an_inch)
    axes.set_axis_off()
    axes.plot([1, count], [0, 0], **ink)  # type: ignore[arg-type]
    for place in sorted({*range(1, count, 1 + count // 11), count}):
        axes.plot([place, place], [0, -0.25], **ink)  # type: ignore[arg-type]
        axes.text(place, -0.45, str(place), ha="center", size=9)
    axes.text((1 + count) / 2, -2.8, f"mean rank in {standings.measure}", ha="center")
    if (critical := standings.critical_difference) <= count - 1:
        axes.plot([1, 1 + critical], [-1.7, -1.7], marker="|", **ink)  # type: ignore[arg-type]
    axes.text(1 - 0.12 * an_inch, -1.7, f"CD {critical:.2f}", ha="right", va="center", size=9)
    for place, (name, rank) in enumerate(standings.ranks.items()):
        is_left = place < (count + 1) // 2
        depth, end = 1 + 0.5 * len(groups) + (place if is_left else count - 1 - place), 1 if is_left else count
        outward = -an_inch if is_left else an_inch
        axes.plot([rank, rank, end + 0.08 * outward], [0, depth, depth], **ink)  # type: ignore[arg-type]
        axes.text(end + 0.12 * outward, depth, labels[name], ha="right" if is_left else "left", va="center", size=9)
    for number, group in enumerate(groups, 1):
        ends = [standings.ranks[group[0]] - 0.04 * an_inch, standings.ranks[group[-1]] + 0.04 * an_inch]
        axes.plot(ends, [0.5 * number] * 2, color=PALETTE[0], linewidth=4, solid_capstyle="butt")
