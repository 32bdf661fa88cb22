"""Names of profiles in a cell, such as `IPE 160`, `W12x26`, `Ø30×2` or `45x95`."""

import re
import unicodedata

from producer.readers.tables.headers import means

USUAL_DIAMETERS = {6, 8, 10, 12, 14, 16, 20, 25, 28, 32, 40}
"""Of reinforcing bars, in millimetres."""
WIDEST_SECTION_MM = 400
"""Beyond it, two sizes are those of a window or a panel."""

_NUMBER = r"\d[\d.,/]*(?:\"|mm)?"
_SIZES = rf"{_NUMBER}(?: ?[x×*х] ?{_NUMBER})"
_BY_SHAPE = re.compile(rf"(?i)(?<!\w)([^\W\dø]+)[ ,.-]{{0,2}}({_SIZES}*)|[ø⌀∅φф] ?{_SIZES}*")
_BY_SIZES = re.compile(rf"(?i)(?<![\w.,])[a-z]{{0,3}}{_SIZES}+")
_SIZE_AND_SHAPE = re.compile(rf"(?i)(?<![\w.,]){_SIZES}* ?(?:mm|in)? ([^\W\d]+)")
_WHOLE = re.compile(rf"(?i)[a-z ]{{0,12}}{_SIZES}+(?: ?mm)?")
_SLOT_SIDE = "(?:1[05]|2[05]|30|4[05]|[5689]0)"
_CODE = re.compile(
    rf"(?i)(?:hd|[thbrydnm#]) ?(?:[3-9]|[1-4]\d)|[1-5][05]m|(?:\D+\d?[ -])?{_SLOT_SIDE}(?:{_SLOT_SIDE}|1[026]0)\D*"
)


def plain_text(text: str) -> str:
    """With ordinary spaces, letters and digits."""
    return " ".join(unicodedata.normalize("NFKC", text[:200]).split())


def profile_in(text: str) -> str | None:
    """The first that the words name."""
    for found in _BY_SHAPE.finditer(text := plain_text(text)):
        if not found[1] or (means("shape", found[1]) and not _is_a_numbered_part(found[2])):
            return found[0]
    for found in _BY_SIZES.finditer(text):
        if all(int(side) <= WIDEST_SECTION_MM for side in re.findall(r"(?<![\d.,/])\d+", found[0])):
            return found[0]
    worded = (found for found in _SIZE_AND_SHAPE.finditer(text) if re.search('["/]|mm|in ', found[0]))
    return next((found[0] for found in worded if means("shape", found[1])), None)


def _is_a_numbered_part(size: str) -> bool:
    """`Rod 2`, but not `Rod 8`."""
    return size.isdecimal() and int(size) <= 5


def is_profile(text: str) -> bool:
    """With no other words."""
    return bool(_WHOLE.fullmatch(plain_text(text))) or profile_in(text) == plain_text(text)


def is_profile_code(text: str) -> bool:
    """`T12`, `M8` or `2040`. A part's mark can look the same."""
    return bool(_CODE.fullmatch(plain_text(text)))
