"""Deciding what each column of a table is. None that could change the plan is dropped in silence."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from models.errors import InputError, suggest
from models.problem.costs import Exact
from models.text import shorten, some_of
from producer.readers.files.grid import Grid, cell_at, find_grids
from producer.readers.files.source import Source
from producer.readers.tables.headers import LABELS, classify, says_total, words_of
from producer.readers.tables.joining import joined
from producer.readers.values.numbers import Measure, Value, is_number, parse_measure, without_piece_word

LENGTHS = ("length", "size", "width", "bare unit")
_ROWS_JUDGED = 2000


def find_table(source: Source, lengths: Sequence[str] = LENGTHS) -> "ColumnPicker | None":
    """The table that has a column of one of those kinds, or the one that the user named."""
    choice = _as_choice(source, "length_column", source.options.length_column)

    def recognise(cells: list[Value]) -> tuple[int, int] | None:
        if choice is None and not any(isinstance(cell, str) and cell.strip("0123456789 \t") for cell in cells):
            return None
        headers, filled = [classify(cell) for cell in cells[:100]], [cell for cell in cells if cell != ""]
        # A title, or a row of pieces, may well have such a word among others.
        plain = not any(map(is_number, filled)) and (len(filled) > 1 or len(words_of(filled[0]).split()) < 4)
        if choice is None:
            keys = [
                at
                for at, header in enumerate(headers)
                if header.kind in lengths
                and (plain or (header.exact and header.kind == "length" and not header.one_letter))
            ]
        else:
            keys = [at for at, cell in enumerate(cells) if cell and words_of(cell) == words_of(choice)]
        named = any(header.kind not in ("", "bare unit") for header in headers) or len(keys) > 1 or choice is not None
        return (
            (keys[0], len({header.kind for header in headers if header.kind} - {"bare unit"}))
            if keys and named
            else None
        )

    grids = find_grids(source, recognise, choice - 1 if isinstance(choice, int) else None)
    return ColumnPicker(source, joined(source, grids)) if grids else None


def _as_choice(source: Source, key: str, given: int | str | None) -> int | str | None:
    choice = int(given) if given is not None and str(given).isdecimal() and len(str(given)) < 6 else given
    if isinstance(choice, int) and choice < 1:
        raise source.error(None, f"columns count from 1; correct {source.options.spell(key)}")
    return choice


def rough_measure(value: Value) -> Measure | None:
    """Good enough to judge a column by. Its cells are read strictly later."""
    if not isinstance(value, str):
        return Measure(value, None)
    text = without_piece_word(value)
    return parse_measure(text, ".") or parse_measure(text, ",")


def rough_number(value: Value) -> Exact | None:
    found = rough_measure(value)
    return found and found.amount


def _is_words(cell: Value) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell[:200])) and not rough_measure(cell)


class ColumnPicker:
    def __init__(self, source: Source, grid: Grid) -> None:
        self.source, self.grid = source, grid
        self.headers = [classify(name) for name in grid.header]
        self._uses: dict[int, str] = {}
        self._ignored = {at: "hidden" for at in grid.sheet.hidden_columns if at < len(grid.header)}
        self._ignored |= {self.named("ignore_column", each): "" for each in source.options.listed("ignore_column")}

    @cached_property
    def _judged(self) -> list[list[Value]]:
        shown = (cells for line, cells in self.grid.lines if line not in self.grid.sheet.hidden_lines)
        return [cells for cells in shown if not any(map(says_total, cells))]

    def drop_first_line(self) -> None:
        del self.grid.lines[0]
        vars(self).pop("_judged", None)

    def cells(self, column: int) -> list[Value]:
        """Of the rows that show, and are no totals."""
        return [cell_at(cells, column) for cells in self._judged]

    def distinct(self, column: int) -> list[Value]:
        """The first of its different cells that are not empty: enough to judge it by."""
        return [cell for cell in dict.fromkeys(self.cells(column)) if cell != ""][:_ROWS_JUDGED]

    def numbers(self, column: int) -> list[Exact | None]:
        return [rough_number(cell_at(cells, column)) for cells in self._judged[:_ROWS_JUDGED]]

    def measures(self, column: int) -> list[Measure | None]:
        return [rough_measure(cell_at(cells, column)) for cells in self._judged[:_ROWS_JUDGED]]

    def has_numbers(self, column: int) -> bool:
        return any(number is not None for number in self.numbers(column))

    def free(self, *kinds: str) -> list[int]:
        """The columns of these kinds, or of any, that have no use yet."""
        return [
            at
            for at, header in enumerate(self.headers)
            if at not in self._uses and at not in self._ignored and (not kinds or header.kind in kinds)
        ]

    def hidden(self, *kinds: str) -> list[int]:
        """The columns of these kinds that the sheet hides, and that the user has not named."""
        return [at for at, why in sorted(self._ignored.items()) if why == "hidden" and self.headers[at].kind in kinds]

    def name(self, column: int) -> str:
        return repr(shorten(self.grid.header[column])) if self.grid.header[column] else f"column {column + 1}"

    def names(self, columns: Iterable[int]) -> str:
        return some_of(list(map(self.name, columns)), 6)

    def use(self, column: int, purpose: str) -> int:
        self._uses.setdefault(column, purpose)
        self._ignored.pop(column, None)
        return column

    def ignore(self, column: int, reason: str) -> None:
        self._ignored[column] = reason

    def named(self, key: str, given: int | str) -> int:
        """The column that an option names."""
        if isinstance(choice := _as_choice(self.source, key, given), int):
            if choice > len(self.grid.header):
                raise self.refusal(f"has no column {choice}; correct {self.source.options.spell(key)}")
            return choice - 1
        found = [at for at, name in enumerate(self.grid.header) if name == given]
        found = found or [at for at, name in enumerate(self.grid.header) if name and words_of(name) == words_of(given)]
        if not found:
            raise self.refusal(
                f"has no column {shorten(str(given))!r}; "
                f"{suggest(str(given), map(shorten, filter(None, self.grid.header[:12])))}"
            )
        if len(found) > 1:
            raise self.refusal(
                f"several columns are called {shorten(str(given))!r}; give {self.source.options.spell(key)} a position"
            )
        return found[0]

    def chosen(self, role: str) -> int | None:
        given = getattr(self.source.options, f"{role}_column")
        return None if given in (None, "none") else self.use(self.named(f"{role}_column", given), f"the {role}")

    def refusal(self, message: str) -> InputError:
        return self.source.error(self.grid.header_line or 1, message)

    def doubt(self, role: str, candidates: Sequence[int], opening: str = "", or_else: str = "") -> InputError:
        remedy = f"set {self.source.options.spell(f'{role}_column', 'NAME')}{or_else}"
        return self.refusal(
            f"{opening}{self.names(candidates)} could {'each ' * (len(candidates) > 1)}be the {role}; {remedy}"
        )

    def to_ignore(self) -> str:
        return f"set {self.source.options.spell('ignore_column', 'NAME')}"

    def label(self) -> int | None:
        if self.source.options.label_column == "none":
            return None
        found = [at for kind in LABELS for at in self.free(kind)]
        found.sort(key=lambda at: not self.headers[at].exact)
        return self.use(found[0], "the label") if found and "the label" not in self._uses.values() else None

    def is_numbering(self, column: int) -> bool:
        """1, 2, 3 and so on, or called a position."""
        numbers, kind = [each for each in self.numbers(column) if each is not None], self.headers[column].kind
        return kind in ("position", *LABELS) or (len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1)))

    def unread_words(self) -> dict[int, str]:
        """The columns that nothing explains and that hold differing words, each as an option would name it."""
        worded = [at for at in self.free() if any(map(_is_words, self.distinct(at)))]
        varying = [at for at in worded if len(set(map(words_of, self.distinct(at)))) + ("" in self.cells(at)) > 1]
        return {at: self.grid.header[at] or str(at + 1) for at in varying}

    def tell(self) -> None:
        by_purpose: dict[str, list[int]] = {}
        for column, purpose in sorted(self._uses.items()):
            by_purpose.setdefault(purpose, []).append(column)
        read = [f"{self.names(columns)} as {purpose}" for purpose, columns in by_purpose.items()]
        unused = [at for at in range(len(self.headers)) if at not in self._uses]
        unused = [at for at in unused if self.grid.header[at] or any(cell != "" for cell in self.cells(at))]
        ignored = [self.name(at) + re.sub(r"(.+)", r" (\1)", self._ignored.get(at, "")) for at in unused]
        words = f"read {some_of(read, 20)}" + (f"; ignored {some_of(ignored, 100)}" if ignored else "")
        self.source.note(words, routine=not ignored)
