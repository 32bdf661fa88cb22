"""The errors that cutbench raises on purpose. Each message is one line that a user can act on."""

from collections.abc import Iterable
from difflib import get_close_matches


class CutbenchError(Exception):
    """A failure with a known cause. Commands end with status 1."""


class InputError(CutbenchError, ValueError):
    """A file, an argument or a name is wrong. Commands end with status 2."""


class LastingFault(CutbenchError):
    """A server or a file refuses us in a way that no waiting will mend."""


class ExperimentGone(CutbenchError):
    def __init__(self, words: str = "another command has deleted the experiment meanwhile") -> None:
        super().__init__(words)


class MachineFault(CutbenchError):
    """This machine cannot run a method, which says nothing about the job. Other workers may."""

    def __init__(self, cause: str, *, passing: bool = False) -> None:
        super().__init__(cause)
        self.passing = passing
        """It is a shortage, such as of disk space, that may well end by itself."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest valid one, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5):
        return f"did you mean {by_folded[nearest[0]]!r}?"
    return f"choose from {', '.join(by_folded.values())}" if by_folded else "there are none"
