"""The one way in for every file: size limits, encodings, line ends and workbooks."""

import codecs
import re
import sys
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from models.errors import InputError
from producer.readers.read_options import ReadOptions

MAX_FILE_BYTES = 32_000_000
MAX_LINES = 1_100_000
STANDARD_INPUT = Path("-")

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "cp949", "gb18030"]
_MOST_RUNS_NAMED = 200
_FENCED = re.compile(r"(?s)(\s*```\w*\n)(.*\n)```\s*")
_BINARY = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Routine(str):
    """A note on a file that was read as anyone would expect. A program gets no warning for it."""


@dataclass
class Source:
    name: str
    options: ReadOptions
    text: str = ""
    """With every line end as a line feed. Empty for a workbook."""
    workbook: bytes | None = None
    notes: list[str] = field(default_factory=list)
    """Whatever was assumed, to be told to the user."""
    remarks: list[str] = field(default_factory=list)
    """Notes that belong on the plan itself. Each goes on from "The list"."""

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.name}{f':{line}' if line else ''}: {message}")

    def note(self, message: str, *, routine: bool = False) -> None:
        if (text := f"{self.name}: {message}") not in self.notes:
            self.notes.append(Routine(text) if routine else text)

    def remark(self, message: str) -> None:
        self.note(message)
        self.remarks.append(message)

    def left_out(self, lines: Sequence[int], reason: str, *, routine: bool = False) -> None:
        if lines:
            self.note(f"left out {name_lines(lines)}: {reason}", routine=routine)


def name_lines(lines: Sequence[int]) -> str:
    """`line 3`, or `lines 3-5, 9`."""
    runs = [[line for _, line in run] for _, run in groupby(enumerate(sorted(set(lines))), lambda at: at[1] - at[0])]
    named = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RUNS_NAMED])
    more = sum(map(len, runs[_MOST_RUNS_NAMED:]))
    return f"line{'s' * (len(set(lines)) > 1)} {named}" + (f" and {more:,} more" if more else "")


def open_source(path: Path, options: ReadOptions | None = None) -> Source:
    source = Source("standard input" if path == STANDARD_INPUT else str(path), options or ReadOptions())
    try:
        if path == STANDARD_INPUT:
            raw = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with path.open("rb") as file:
                raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise source.error(None, f"cannot be read ({error.strerror}); check the path") from None
    if len(raw) > MAX_FILE_BYTES:
        raise source.error(None, f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB; split it")
    if raw.startswith((b"PK\x03\x04", OLD_WORKBOOK)):
        source.workbook = raw
    else:
        source.text = _tidy(source, _decode(source, raw))
    return source


def _tidy(source: Source, text: str) -> str:
    text = re.sub("\r+\n|\r", "\n", text).rstrip("\x1a") if "\r" in text or "\x1a" in text else text
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if found := _BINARY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise source.error(line, "holds binary data, not text; save it as CSV, xlsx or plain text")
    if fenced := _FENCED.fullmatch(text):  # as pasted from Markdown; its lines keep their numbers
        text = "\n" * fenced[1].count("\n") + fenced[2]
    if not text.strip():
        raise source.error(1, "is empty; check that it was saved")
    if text.count("\n") > MAX_LINES:
        raise source.error(None, f"has more than the limit of {MAX_LINES:,} lines; merge equal rows or split it")
    return text


def _decode(source: Source, raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), source.options.encoding)
    encoding = encoding or _unmarked_utf16(raw)
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = raw[: error.start].decode(encoding, errors="ignore").count("\n") + 1
            raise source.error(line, f"is not valid {encoding} here, or is cut off; save it again as UTF-8") from None
    except (LookupError, ValueError):
        raise source.error(None, f"there is no text encoding {encoding!r}; try utf-8 or cp1252") from None
    if b"\0" in raw:
        return raw.decode("latin-1")  # refused as binary by the caller
    mended = raw.decode(errors="replace")
    if 2 * mended.count("\ufffd") < len(re.findall("[^\x00-\x7f]", mended[:200_000])):
        line = mended.count("\n", 0, mended.index("\ufffd")) + 1
        source.note(f"is UTF-8 except for a stray byte on line {line}, which was read as \ufffd")
        return mended
    encoding = _guess_code_page(raw)
    remedy = source.options.spell("encoding", "NAME")
    source.note(f"is not UTF-8, so it was read as {encoding}; if its words look wrong, set {remedy}")
    return raw.decode(encoding, errors="replace")


def _unmarked_utf16(raw: bytes) -> str | None:
    """Digits and separators put a zero in every other byte."""
    even, odd = raw[:4000:2], raw[1:4000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def _guess_code_page(raw: bytes) -> str:
    """A few short labels are thin evidence, so Western Windows wins unless it makes nonsense of them."""
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[\s,;\"]+", raw[:200_000]) if not word.isascii())
    western = words.decode("cp1252", errors="replace")
    if not re.search(r"[\ufffd‚ƒ„†‡ˆ‰‹›¡¢£¤¥¦¨¬¯¸Ž˜]|[^\x00-\x7f]{4}|[a-z][À-ÖÙ-Þ¹³¿][a-z]", western):
        return "cp1252"
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
