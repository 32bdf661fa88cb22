"""What a copy has done, and what its user must hear."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from models.text import count_of

_SAID_OF_A_KIND = 10


@dataclass
class Tally:
    """`say` hears the first few remarks of each kind."""

    say: Callable[[str], None]
    total: int = 0
    jobs: int = 0
    counts: Counter[str] = field(default_factory=Counter)

    def remark(self, kind: str, words: str) -> None:
        self.counts[kind] += 1
        if self.counts[kind] <= _SAID_OF_A_KIND:
            self.say(words)

    def summary(self, name: str) -> list[str]:
        counts = self.counts
        more = {
            "known": "Results that were there already: {}.",
            "unfinished": (
                "Unfinished or cancelled jobs: {}. `cutbench run` on the new database takes up the queued ones."
            ),
            "evidence": "Plans and bounds that came along without their jobs, for the optima: {}.",
            "published": "Published values that came along, which nobody can check: {}.",
            "reported": "Reported results that came along, which nobody can check: {}.",
            "clashed": (
                "Warning: jobs with another result in each database: {}. Each keeps its own; "
                "the other is on record among its attempts."
            ),
            "unconfirmed": (
                "Warning: bounds that could not be checked, and so are only claims now: {}. "
                "Copy again with a higher --time-limit, or with --trust-searches."
            ),
            "refused": (
                "Refused, since they fail the check: {}. Such a result is `invalid` now, with the original on record."
            ),
        }
        said = [words.format(f"{counts[kind]:,}") for kind, words in more.items() if counts[kind]]
        return [f"{name}: copied {count_of(counts['copied'], 'result')}.", *said]
