"""The public sets, with their credit and terms, and what each of their instances must be."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from models.errors import InputError, suggest

SOURCE = "https://github.com/INFORMSJoC/2023.0399"
COMMIT = "46e9d0b9a74fae51ed9b30d958521898762750a2"
FOLDER = "data/CSP"
_BPPLIB = "CC BY-NC-ND 4.0"
CREDIT = (
    "All belong to BPPLIB (Delorme, Iori and Martello, 2018). The copies are da Silva and Schouery's, under "
    "CC BY-NC 4.0. The optima are from their results, BPPLib.jl, BPPLIB and Saccomanno."
)


class PublicSet(NamedTuple):
    folders: tuple[str, ...]
    credit: str
    terms: str = _BPPLIB


_DELORME, _SCHOLL = "Delorme, Iori and Martello (2016)", "Scholl, Klein and Jürgens (1997)"
SETS = {
    "ai": PublicSet(("AI202", "AI403", "AI601", "AI802", "AI1003"), _DELORME),
    "ani": PublicSet(("ANI201", "ANI402", "ANI600", "ANI801", "ANI1002"), _DELORME),
    "falkenauer_t": PublicSet(("FalkenauerT",), "Falkenauer (1996)"),
    "falkenauer_u": PublicSet(("FalkenauerU",), "Falkenauer (1996)"),
    "gi": PublicSet(("IrnichAA", "IrnichAB", "IrnichBA", "IrnichBB"), "Gschwind and Irnich (2016)"),
    "hard28": PublicSet(("Hard",), "Schoenfield (2002)"),
    "random": PublicSet(("Random",), _DELORME),
    **{f"scholl{number}": PublicSet(("Scholl",), _SCHOLL) for number in (1, 2, 3)},
    "schwerin": PublicSet(("Schwerin",), "Schwerin and Wäscher (1997)"),
    "sstriples": PublicSet(
        tuple(f"NewHard-20to40-{size}-BPP" for size in (200, 400, 600)), "da Silva and Schouery (2025)", "CC BY-NC 4.0"
    ),
    "waescher": PublicSet(("Waescher",), "Wäscher and Gau (1996)"),
}


class Member(NamedTuple):
    name: str
    lower: int
    upper: int
    content: str
    """The start of its fingerprint."""


def members_of(name: str) -> list[Member]:
    if name not in SETS:
        raise InputError(f"there is no public set {name!r}; {suggest(name, SETS)} (for your own instances, add files)")
    return _members()[name]


@cache
def _members() -> dict[str, list[Member]]:
    members: dict[str, list[Member]] = {name: [] for name in SETS}
    with Path(__file__).with_name("members.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            members[row["set"]].append(Member(row["name"], int(row["lower"]), int(row["upper"]), row["content"]))
    return members
