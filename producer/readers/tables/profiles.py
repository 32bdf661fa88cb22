"""Names of profiles in a cell, such as `IPE 160`, `W12x26` or `45x95`."""

import re

from producer.readers.tables.headers import means

_NUMBER = r"\d[\d.,/]*\"?"
_SIZES = rf"{_NUMBER}(?: ?[x×*х] ?{_NUMBER})"
_BY_SHAPE = re.compile(rf"(?i)(?<!\w)([^\W\d]+)[ ,]{{0,2}}({_SIZES}*)|[ø⌀∅] ?\d+")
_BY_SIZES = re.compile(rf"(?i)(?<![\w.,])[a-z]{{0,3}}{_SIZES}+")
_WHOLE = re.compile(rf"(?i)[a-z ]{{0,12}}{_SIZES}+(?: ?mm)?|[thbry#] ?(?:[3-9]|[1-4]\d)")
_LARGEST_SIDE = 400  # beyond it, two sizes are those of a window or a panel


def profile_in(text: str) -> str | None:
    """The first that the words name."""
    for found in _BY_SHAPE.finditer(text := text[:200]):
        if not found[1] or (means("shape", found[1]) and not _is_a_numbered_part(found[2])):
            return found[0]
    for found in _BY_SIZES.finditer(text):
        if all(int(side) <= _LARGEST_SIDE for side in re.findall(r"(?<![\d.,/])\d+", found[0])):
            return found[0]
    return None


def _is_a_numbered_part(size: str) -> bool:
    """`Rod 2`, but not `Rod 8`."""
    return size.isdecimal() and int(size) <= 5


def is_profile(text: str) -> bool:
    return bool(_WHOLE.fullmatch(text)) or profile_in(text) == text
