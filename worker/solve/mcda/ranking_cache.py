"""Remembering rankings that another instance can use."""

from collections import OrderedDict
from collections.abc import Hashable

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.mcda.ranking import RankingAll

Kept = tuple[np.ndarray, int, np.ndarray | None]
"""The kept patterns, the count of all the patterns, and the stock type of each kept one."""


class RankingCache:
    """The patterns kept by recent rankings in this process."""

    def __init__(self, most_bytes: int = 256_000_000, most_entries: int = 10_000) -> None:
        self._entries: OrderedDict[Hashable, Kept] = OrderedDict()
        self._bytes = 0
        self._most_bytes, self._most_entries = most_bytes, most_entries

    @property
    def nbytes(self) -> int:
        return self._bytes

    @staticmethod
    def key(instance: Instance, ranking: RankingAll, seed: int) -> Hashable | None:
        """Equal where the same patterns would be kept. None where demand has a say in the ranking."""
        if any(part.uses_demand for part in ranking.criteria):
            return None
        # With all the settings, so that of two variants under comparison neither rides on the other's work.
        settings = ranking.model_dump_json()
        if ranking.repair and instance.stock_list:
            return None
        limits = instance.max_pieces, instance.max_offcut
        return instance.stocks, limits, instance.lengths, instance.most_per_bar, settings, seed

    def get(self, key: Hashable | None) -> Kept | None:
        if key in self._entries:
            self._entries.move_to_end(key)
        return self._entries.get(key)

    def put(self, key: Hashable | None, kept: np.ndarray, total: int, stocks: np.ndarray | None = None) -> None:
        if key is None or kept.nbytes > self._most_bytes:
            return
        self._entries[key] = (kept, total, stocks)
        self._bytes += kept.nbytes
        while self._bytes > self._most_bytes or len(self._entries) > self._most_entries:
            self._bytes -= self._entries.popitem(last=False)[1][0].nbytes


rankings = RankingCache()
