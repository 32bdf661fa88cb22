"""Comparisons of stored methods: in one experiment, in two, or in two databases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cutbench.analysis import caveats, sample
from cutbench.analysis.comparing.pairwise import Comparison, compare_frames
from cutbench.analysis.comparing.rank_tests import holm
from cutbench.analysis.measures import CLOCKS, SHIFT_S
from cutbench.analysis.reading.frame import load
from cutbench.analysis.reading.results import Results
from models.errors import InputError
from models.store.database import Database
from models.text import some_of


class Origin(NamedTuple):
    database: Database
    experiment: str


@dataclass(frozen=True)
class Matched:
    """Each method with its namesake in the other experiment. The p of each test has had Holm's correction."""

    places: tuple[str, str]
    comparisons: dict[str, Comparison]
    notes: list[str]


class Comparer:
    """The baseline is in the first origin, and the candidate in the second. Across two, instances pair by content."""

    def __init__(
        self,
        first: Origin,
        second: Origin,
        where: Sequence[str] = (),
        shift_s: float = SHIFT_S,
        at_s: float | None = None,
        *,
        clock: str = "wall",
        for_reading: bool = False,
    ) -> None:
        self._shift_s, self._clock, self._key = shift_s, clock, "instance_id" if first == second else "fingerprint"
        loaded, self._caveats = {}, []
        for database, name in dict.fromkeys([first, second]):
            experiment_id, columns = database.experiment_id(name), ["instance", self._key, CLOCKS[clock]]
            loaded[database, name] = load(database, experiment_id, columns, where, at_s, for_reading=for_reading)
            self._caveats += caveats.of_experiment(database, experiment_id)
        self._results = loaded[first], loaded[second]
        self._places = _place(first, second), _place(second, first)
        self._names = self._places[0] or first.experiment, self._places[1] or second.experiment

    def compare(self, baseline: str, candidate: str) -> Comparison:
        ids = [results.variant_named(name) for results, name in zip(self._results, (baseline, candidate), strict=True)]
        found, sides = self._of_variants(ids)
        found.notes += self._notes(sides)
        return found

    def compare_namesakes(self) -> Matched:
        current = list(map(sample.current, self._results))
        named = [
            {results.names[key][0]: key for key in sorted(results.frame["variant_id"].unique())} for results in current
        ]
        if not (labels := [label for label in named[0] if label in named[1]]):
            raise InputError(f"{self._names[0]} and {self._names[1]} share no method; name the two to compare")
        found = {
            self._results[0].variants.at[named[0][label], "variant"]: self._of_variants([own[label] for own in named])[
                0
            ]
            for label in labels
        }
        for measure in ("bars", "time"):
            tested = [each for each in found.values() if getattr(each, measure).p_value is not None]
            for each, p_value in zip(tested, holm([getattr(each, measure).p_value for each in tested]), strict=True):
                setattr(each, measure, replace(getattr(each, measure), p_value=p_value))
        notes = [
            f"Left out, as only {place} has them: {some_of(alone)}."
            for place, own in zip(self._names, named, strict=True)
            if (alone := [label for label in own if label not in labels])
        ]
        notes += [f"{name}: {note}" for name, each in found.items() for note in each.notes]
        return Matched(self._names, found, notes + self._notes(current))

    def _of_variants(self, ids: Sequence[int]) -> tuple[Comparison, list[Results]]:
        sides, labels = [], []
        for results, variant_id, place in zip(self._results, ids, self._places, strict=True):
            own = results.frame[results.frame["variant_id"] == variant_id]
            sides.append(sample.current(replace(results, frame=own, asked_for=[variant_id])))
            labels.append(f"{results.variants.at[variant_id, 'variant']}{place and f' in {place}'}")
        frames = [side.frame for side in sides]
        return compare_frames(labels, frames, self._key, self._shift_s, sides[0].measure, self._clock), sides

    def _notes(self, sides: Sequence[Results]) -> list[str]:
        return [
            *dict.fromkeys(note for side in sides for note in side.notes),
            *self._caveats,
            *caveats.of_conditions(*sides),
        ]


def _place(origin: Origin, other: Origin) -> str:
    """What tells it from the other."""
    database, name = origin
    paths = [str(each).rpartition("/")[2] for each in (database, other.database)]
    where = "" if database is other.database else paths[0] if paths[0] != paths[1] else str(database)
    return " of ".join(filter(None, [name * (name != other.experiment), where]))
