"""A TOML document whose errors point at a line."""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

from models.errors import InputError
from producer.readers.files.source import Source

MAX_TOML_CHARACTERS = 2_000_000
Place = Sequence[str | int]
"""Keys and list positions from the top, such as `("methods", 1, "keep")`."""

_HINTS = (
    (r"[“”‘’]", 'use straight quotes, as in name = "demo"'),
    (r"=\s*\d+,\d", "write numbers with a decimal point and no thousands separator"),
    (r"\\", "write paths with / in place of \\"),
    (r"^[^=\[]*$", "begin a title or a comment with #"),
    (r"=\s*[^\d\s\"'\[{+-]", 'put text in quotes, as in name = "demo"'),
)


class TomlFile:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._lines = source.text.split("\n")

    def parse(self) -> dict[str, Any]:
        if self.source.workbook is not None or len(self.source.text) > MAX_TOML_CHARACTERS:
            raise self.source.error(1, "is not an experiment file; `cutbench new` writes one")
        try:
            return tomllib.loads(_with_plain_spaces(self.source.text))
        except (ValueError, RecursionError) as error:
            cause, _, where = str(error).partition(" (at ")
            line = (
                int(found[1])
                if (found := re.search(r"line (\d+)", where))
                else len(self.source.text.rstrip().split("\n"))
            )
            text = self._lines[line - 1]
            hint = next((hint for sign, hint in _HINTS if re.search(sign, text)), "correct the line")
            raise self.source.error(line, f"not valid TOML ({cause[:100]}); {hint}") from None

    def error(self, place: Place, message: str) -> InputError:
        return self.source.error(self._line_of(place), message)

    def _line_of(self, place: Place) -> int:
        """tomllib keeps no positions, so follow the keys through the text as far as they lead."""
        lines = [re.sub(r"(^|\s)#.*", "", line) for line in self._lines]
        start, end, keys = 0, len(lines), list(place)
        if len(keys) > 1 and isinstance(keys[1], int):
            blocks = [
                at for at, line in enumerate(lines) if re.match(rf"\s*\[\[\s*{re.escape(str(keys[0]))}\s*]]", line)
            ]
            if keys[1] < len(blocks):
                start, keys = blocks[keys[1]], keys[2:]
                end = next((at for at in range(start + 1, end) if re.match(r"\s*\[\[\s*[a-zA-Z]", lines[at])), end)
        for key in keys:
            names_key = re.compile(rf"(^|[\s{{,.\[])[\"']?{re.escape(str(key))}[\"']?\s*[=.\]]")
            if isinstance(key, str):
                start = next((at for at in range(start, end) if names_key.search(lines[at])), start)
        return start + 1


def _with_plain_spaces(text: str) -> str:
    """Text pasted from a page or a word processor has no-break spaces, which TOML allows only inside strings."""
    return re.sub(
        r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|[\u00a0\u202f\u2009\u3000]""", lambda found: found[1] or " ", text
    )
