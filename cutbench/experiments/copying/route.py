"""One experiment on its way from one database to another."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field

import sqlalchemy as sa

from cutbench.experiments.copying.tally import Tally
from cutbench.experiments.copying.vetting import Scrutiny
from models.store.changes import Change
from models.store.database import Database


@dataclass
class Route:
    origin: sa.Connection
    """One snapshot."""
    origin_name: str
    origin_id: int
    change: Change
    scrutiny: Scrutiny
    tally: Tally
    variants: dict[int, tuple[int, str]] = field(default_factory=dict)
    """The id and label in the target, by the id in the origin."""
    environments: dict[int, int] = field(default_factory=dict)
    is_later: bool = False
    """The origin has the same experiment in a state that is no older, so the target follows it."""

    @property
    def target(self) -> Database:
        return self.change.database

    @property
    def experiment_id(self) -> int:
        return self.change.experiment_id

    def writing(self) -> AbstractContextManager[sa.Connection]:
        return self.change.writing()
