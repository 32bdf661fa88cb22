"""What an address asks of an experiment's results."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self
from urllib.parse import urlencode

from werkzeug.datastructures import MultiDict

from cutbench.analysis.reading.filters import Filter
from cutbench.analysis.reading.listing import USUAL_ORDER
from models.errors import InputError

FORM_FIELDS = ("add", "search", "column", "low", "high")
KNOWN_FIELDS = ("where", "by", "sort", "page", "before", *FORM_FIELDS)
_MOST_FILTERS, _MOST_PAGES = 60, 10**9


@dataclass(frozen=True)
class Question:
    where: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    sort: str = USUAL_ORDER
    page: int = 1
    before: int | None = None
    """The list has only jobs with a lower id."""

    @classmethod
    def read(cls, fields: MultiDict[str, str]) -> Self:
        """With what the form adds."""
        where = [text for text in fields.getlist("where") if text.strip()]
        for text in _added(fields):
            where = _with(where, text)
        if len(where) > _MOST_FILTERS:
            raise InputError(f"{len(where)} filters are past the limit of {_MOST_FILTERS}; join some with commas")
        by = [key.strip() for each in fields.getlist("by") for key in each.split(",") if key.strip()]
        page, before = _count(fields, "page", _MOST_PAGES), _count(fields, "before", 2**62)
        return cls(
            tuple(dict.fromkeys(where)), tuple(dict.fromkeys(by)), fields.get("sort") or USUAL_ORDER, page or 1, before
        )

    def query(self, **changes: Any) -> str:
        """The end of its address."""
        own = replace(self, **changes)
        fields: list[tuple[str, object]] = [("where", text) for text in own.where]
        rest = {
            "by": ",".join(own.by),
            "sort": own.sort * (own.sort != USUAL_ORDER),
            "page": own.page * (own.page > 1),
            "before": own.before,
        }
        fields += [(name, value) for name, value in rest.items() if value]
        return f"?{urlencode(fields, safe='=,:~')}" if fields else ""

    @property
    def of_figures(self) -> Self:
        """Without what only the list heeds."""
        return type(self)(self.where, self.by)


def _count(fields: MultiDict[str, str], name: str, most: int) -> int | None:
    if not (text := fields.get(name, "")):
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 0 < int(text) <= most):
        raise InputError(f"{name}={text[:40]} is no number from 1 to {most:,}; correct the address")
    return int(text)


def _added(fields: MultiDict[str, str]) -> Iterable[str]:
    yield from filter(str.strip, fields.getlist("add"))
    search, column, low, high = (fields.get(name, "").strip() for name in FORM_FIELDS[1:])
    if search:
        yield f"instance~{search}"
    if bool(column) != bool(low or high):
        raise InputError("a range needs a feature and at least one of its ends; give both, or neither")
    if column:
        yield f"{column}={low}..{high}" if low and high else f"{column}>={low}" if low else f"{column}<={high}"


def _with(where: list[str], text: str) -> list[str]:
    """A second choice for a column joins the first, since nothing could pass both."""
    try:
        new, earlier = Filter.parse(text), list(map(Filter.parse, where))
    except InputError:
        return [*where, text]
    for at, old in enumerate(earlier):
        if (old.column, old.comparison) == (new.column, new.comparison) == (new.column, "="):
            can_join = "," not in new.value and "[" not in old.value
            joined = old.value if new.value in old.choices else f"{old.value},{new.value}" if can_join else new.value
            return [*where[:at], f"{new.column}={joined}", *where[at + 1 :]]
    return [*where, text]
