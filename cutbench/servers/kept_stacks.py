"""The worker that a program keeps, paused, between calls of `run`."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from cutbench.servers.keeping import Keeper
from cutbench.servers.local import LocalStack
from models.plugin_file import PluginFile
from models.store.database import Database

_MOST_PLUGIN_CHANGES = 16  # each leaves processes behind
_keeper = Keeper[LocalStack](most_idle=1, idle_s=60)


@contextmanager
def kept_stack(
    database: Database, broker: str | None, slots: range, plugins: Sequence[PluginFile], focus: int
) -> Iterator[LocalStack]:
    """Any number of `slots` will do."""
    kept = _keeper.take(
        plugins,
        lambda: LocalStack(database, broker, slots[0], plugins, focus).__enter__(),
        key=(database.location, broker),
        suits=lambda stack: stack.slots in slots and stack.plugin_changes < _MOST_PLUGIN_CHANGES,
    )
    with ExitStack() as undo:
        undo.push(kept.processes)
        if not kept.is_new:
            kept.processes.turn_to(database, focus, plugins)
        yield kept.processes
        if kept.processes.pause():
            undo.pop_all()
            _keeper.keep(kept)
