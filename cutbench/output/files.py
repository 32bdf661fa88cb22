"""Choosing a format, and writing to standard output or to a file."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from cutbench.output import binary_formats, fitting, text_formats
from cutbench.output.table import Table
from models.errors import InputError

Writer = Callable[[Table, IO[Any]], None]
_TEXT: dict[str, Writer] = {
    "table": fitting.write_text,
    "json": text_formats.write_json,
    "csv": text_formats.write_csv,
    "markdown": text_formats.write_markdown,
    "latex": text_formats.write_latex,
}
_BINARY: dict[str, Writer] = {"parquet": binary_formats.write_parquet, "xlsx": binary_formats.write_xlsx}
_BY_SUFFIX = {"txt": "table", "md": "markdown", "tex": "latex"}
PICTURE_FORMATS = ("svg", "pdf", "png")
FOR_READING = ("table", "markdown", "latex")


def choose_format(
    given: str | None, path: Path | None, default: str, known: tuple[str, ...] = (*_TEXT, *_BINARY)
) -> str:
    """The one given, or else the one that the file's suffix names."""
    if given or not path or not path.suffix:
        return given or default
    suffix = path.suffix[1:].lower()
    if (name := _BY_SUFFIX.get(suffix, suffix)) not in known:
        raise InputError(f"{path}: its suffix names no format; add --format, one of {', '.join(known)}")
    return name


def picture_format(path: Path) -> str:
    if (name := path.suffix[1:].lower()) not in PICTURE_FORMATS:
        raise InputError(f"{path}: its suffix names no picture format; end it with .pdf, .svg or .png")
    return name


@contextmanager
def opened(path: Path | None, *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file takes its place only when it is whole, so a failure leaves an older one as it was."""
    if path is None:
        if binary and sys.stdout.isatty():
            raise InputError("this format is not text; name a file with -o")
        yield sys.stdout.buffer if binary else sys.stdout
        return
    in_place = path.exists() and not path.is_file()  # such as /dev/stdout
    if not in_place and path.exists() and _is_database(path):
        raise InputError(f"{path} is a database, and writing there would destroy it; name another file")
    partial = path if in_place else path.resolve().with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        file = partial.open("wb") if binary else partial.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror}); check its folder") from None
    try:
        with file:
            yield file
        if not in_place:
            partial.replace(path.resolve())
    finally:
        if not in_place:
            partial.unlink(missing_ok=True)


def _is_database(path: Path) -> bool:
    """Told by its lock file. Opening it here would drop the locks that SQLite holds on it in this process."""
    return Path(f"{path.resolve()}-lock").exists() or Path(f"{path.resolve()}-wal").exists()


def write_tables(format_name: str, path: Path | None, *tables: Table) -> None:
    with opened(path, binary=format_name in _BINARY) as out:
        for number, table in enumerate(tables):
            if number:
                out.write("\n")
            (_TEXT | _BINARY)[format_name](table, out)
