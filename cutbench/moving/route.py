"""One experiment on its way from one database to another."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import sqlalchemy as sa

from cutbench.moving.tally import Tally
from cutbench.moving.vetting import Scrutiny
from models.errors import CutbenchError
from models.store.database import Database
from models.store.tables import ExperimentRow


@dataclass
class Route:
    origin: sa.Connection
    """One snapshot."""
    origin_name: str
    origin_id: int
    target: Database
    experiment_id: int
    scrutiny: Scrutiny
    tally: Tally
    variants: dict[int, tuple[int, str]] = field(default_factory=dict)
    """The id and label in the target, by the id in the origin."""
    environments: dict[int, int] = field(default_factory=dict)

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """Copies and producers of one experiment take turns."""
        with self.target.write() as connection:
            if not connection.scalar(
                sa.select(ExperimentRow.id).filter_by(id=self.experiment_id).with_for_update(key_share=True)
            ):
                raise CutbenchError(
                    f"the experiment was deleted from {self.target} while it was being copied; copy again"
                )
            yield connection
