"""What a list's unused columns say of each part. One of them may name a material in a way that we do not know."""

from collections.abc import Hashable, Iterable

from producer.readers.tables.headers import words_of


class IgnoredWords:
    def __init__(self, columns: tuple[str, ...] = (), rows: Iterable[tuple[Hashable, tuple[str, ...]]] = ()) -> None:
        """Each of `rows` is a part, as its exact sizes and its label, and its cells in those columns."""
        self.columns = columns
        self._cells: dict[Hashable, dict[tuple[str, ...], None]] = {}
        for part, cells in rows if columns else ():
            self._cells.setdefault(part, {})[cells] = None

    def differing(self, parts: Iterable[Hashable]) -> dict[str, tuple[str, str]]:
        """By column, two of the texts that these parts have there."""
        rows = [cells for part in dict.fromkeys(parts) for cells in self._cells.get(part, ())]
        found = {}
        for column, texts in zip(self.columns, zip(*rows, strict=True), strict=False):
            if (other := next((text for text in texts if words_of(text) != words_of(texts[0])), None)) is not None:
                found[column] = min(texts[0], other), max(texts[0], other)
        return found
