"""Shortages in the words and units of a cut list's author."""

from models.problem.bars.counting import Shortage
from models.problem.bars.cut_list import CutList
from models.problem.bars.instance import Instance
from models.problem.lengths import show_length
from models.text import count_of


def show_shortage(cut_list: CutList, shortage: Shortage) -> str:
    shortest = shortage.shortest - cut_list.kerf
    every = shortest == min(length for length, _, _ in cut_list.rows)
    which = "" if every else f" of {show_length(cut_list, shortest, with_unit=True)} and longer"
    if shortage.of_length:
        needed, available, short = (
            show_length(cut_list, length, with_unit=True)
            for length in (shortage.needed, shortage.available, shortage.needed - shortage.available)
        )
        saw = ", allowing for kerf and trim" if cut_list.kerf or cut_list.trim else ""
        return (
            f"the pieces{which} add up to {needed} and the bars that can hold one to {available}{saw}, "
            f"so at least {short} more is needed"
        )
    cap = f", at {cut_list.max_pieces} a bar at most" if cut_list.max_pieces else ""
    return (
        f"the stock has room for {shortage.available:,} of the {count_of(shortage.needed, 'piece')}{which}{cap}, "
        f"so at least {shortage.needed - shortage.available:,} cannot be cut"
    )


def show_excess(instance: Instance, bars: int) -> str:
    """Where the pieces need so many."""
    return (
        f"the pieces need at least {count_of(bars, 'bar')}, and can fill only {instance.most_bars:,} to within the "
        "widest offcut; allow more surplus or a wider offcut"
    )
