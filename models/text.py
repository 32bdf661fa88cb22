"""Making text safe to show and to store."""

import re
from collections.abc import Sequence

MAX_NAME = 200
_PASSWORDS = re.compile(r"(://[^\s:/]*:)\S+(?=@)|((?:[?&]|\b)(?:ssl)?password=)[^\s&'\"]+", re.IGNORECASE)
# Control codes, marks that reorder text, and the surrogates that stand for undecodable bytes.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def without_passwords(text: str) -> str:
    return _PASSWORDS.sub(lambda match: f"{match[1] or match[2]}***", text)


def printable(text: str) -> str:
    """One line that no terminal acts on and every database accepts."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def printable_lines(text: str) -> str:
    """Like `printable`, but with its lines and tabs kept and its colours dropped."""
    lines = re.split("\r\n|[\r\n]", re.sub("\x1b\\[[0-9;]*m", "", text))
    return "\n".join("\t".join(map(printable, line.split("\t"))) for line in lines)


def shorten(text: str, width: int = 40) -> str:
    return text if len(text) <= width else f"{text[: width - 1]}…"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(names: Sequence[str], most: int = 3) -> str:
    """`a, b and c`, or `a, b, c and 4 more`."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)
