"""Which instances a search may see, and which it is judged on."""

from collections.abc import Sequence
from typing import NamedTuple

from models.errors import InputError, suggest
from models.text import count_of
from producer.experiment import Experiment


class Split(NamedTuple):
    """By fingerprint, so that an instance that stands twice cannot be on both sides."""

    train: set[str]
    test: set[str]
    notes: list[str]


def split_instances(experiment: Experiment, train: Sequence[str], test: Sequence[str], holdout: float) -> Split:
    """`train` and `test` name sets, and each is by default all the others. With neither, `holdout` splits them."""
    by_set: dict[str, set[str]] = {}
    for named in experiment.instances():
        by_set.setdefault(named.instance_set, set()).add(named.cut_list.fingerprint())
    if not train and not test:
        every = sorted(set().union(*by_set.values()))
        if len(every) < 4:
            raise InputError(f"{experiment.name!r} has {count_of(len(every), 'instance')}; tuning needs 4 or more")
        cut = min(len(every) - 1, max(1, round(holdout * len(every))))
        return Split(set(every[cut:]), set(every[:cut]), [])
    sides = []
    for given in (train, test):
        names = [part for name in given for part in ([name] if name in by_set else map(str.strip, name.split(",")))]
        if unknown := next((name for name in names if name not in by_set), None):
            raise InputError(f"{experiment.name!r} has no set {unknown!r}; {suggest(unknown, by_set)}")
        sides.append(set(names))
    seen, unseen = (
        set().union(*map(by_set.__getitem__, own or by_set.keys() - other)) for own, other in (sides, sides[::-1])
    )
    if not seen or not unseen - seen:
        raise InputError(
            f"that leaves no instance to {'test on that the search has not seen' if seen else 'search on'}; "
            "give --train and --test sets with different instances, such as blocks of `generate` with different seeds"
        )
    shared = len(seen & unseen)
    return Split(
        seen,
        unseen - seen,
        [f"The test leaves out {count_of(shared, 'instance')} that the search has too."] * bool(shared),
    )
