"""The proof that a search over several stock types has found."""

from worker.solve.bars.branch_and_price.several_lengths.tree import Branch
from worker.solve.bars.columns.stock_generation import write_leaf
from worker.solve.bars.columns.stock_master import StockMaster
from worker.solve.bars.proof_writer import Transcript


def proof_of(root: Branch, master: StockMaster, bound: int) -> str | None:
    """It ends at the first branch on each path whose own duals show `bound`. None if it is too long."""
    transcript, stack = Transcript(), [root]
    while stack and not transcript.is_too_long:
        branch = stack.pop()
        if branch.own.cost >= bound:
            write_leaf(transcript, master, branch.node, branch.own, bound)
            continue
        assert branch.split
        what, most = branch.split
        if isinstance(what, int):
            first, last = master.groups[what]
            transcript.split_bars(first, last, most)
        else:
            transcript.split_pattern(what, most)
        stack += filter(None, reversed(branch.halves))
    return transcript.text()
