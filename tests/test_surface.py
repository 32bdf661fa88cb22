"""Whatever a release offered is still there. Add a file to `tests/reference` with each release."""

import copy
import json

import pytest

from tests.support import ROOT
from tests.surface import REQUIRED, describe

RELEASES = sorted((ROOT / "tests" / "reference").glob("surface-*.json"))


def signature_breaks(old, new):
    by_name = {name: (kind, default) for name, kind, default in new}
    for position, (name, kind, default) in enumerate(old):
        if name not in by_name or by_name[name][0] != kind or default not in (REQUIRED, by_name[name][1]):
            yield f"the argument {name} is gone or has changed"
        elif kind.startswith("POSITIONAL") and new[position][0] != name:
            yield f"the argument {name} has moved"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default == REQUIRED and not kind.startswith("VAR_"):
            yield f"the new argument {name} is required"


def breaks(old, new, place=()):
    """Tables and lists may grow. What was required may become optional, and not the other way round."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from breaks(value, new[key], (*place, key)) if key in new else [f"{place}: {key} is gone"]
        for key in new.keys() - old.keys():
            if new[key] == REQUIRED or (isinstance(new[key], dict) and new[key].get("required")):
                yield f"{place}: the new {key} is required"
    elif place[0] in ("functions", "classes") and isinstance(old, list) and isinstance(new, list):
        yield from (f"{place}: {words}" for words in signature_breaks(old, new))
    elif place[-1] == "arguments":
        needed_before, needed_now = (sum(required for _, required in listed) for listed in (old, new))
        if len(new) < len(old) or needed_now > needed_before:
            yield f"{place}: {old} became {new}"
    elif (new[: len(old)] if isinstance(old, list) else new) != old and old != REQUIRED:
        yield f"{place}: {old} became {new}"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_program_written_against_a_release_keeps_working(release):
    assert list(breaks(json.loads(release.read_text()), describe())) == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda surface: surface["functions"]["solve"].pop(1),
        lambda surface: surface["functions"]["run"].append(["more", "KEYWORD_ONLY", REQUIRED]),
        lambda surface: surface["classes"]["Outcome"]["__init__"].reverse(),
        lambda surface: surface["classes"]["Plan"].pop("bars"),
        lambda surface: surface["commands"]["summary"]["flags"].pop("--by"),
        lambda surface: surface["commands"]["status"]["arguments"].append(["more", True]),
        lambda surface: surface["experiment keys"]["top"].update(time_limit="10"),
        lambda surface: surface["routes"].pop("/progress"),
        lambda surface: surface["results columns"].insert(0, ["more", "int"]),
        lambda surface: surface["stored params"].update(FFD='{"more": 1}'),
    ],
)
def test_a_break_is_noticed(damage):
    released = json.loads(RELEASES[0].read_text())
    damage(damaged := copy.deepcopy(released))
    assert len(list(breaks(released, damaged))) >= 1
