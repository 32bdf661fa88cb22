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
    "Those for bars belong to BPPLIB (Delorme, Iori and Martello, 2018). The copies are da Silva and Schouery's, under "
    "CC BY-NC 4.0. The optima are from their results, BPPLib.jl, BPPLIB and Saccomanno."
)


class Repository(NamedTuple):
    source: str
    commit: str
    folder: str


class PublicSet(NamedTuple):
    folders: tuple[str, ...]
    credit: str
    terms: str = _BPPLIB
    repository: Repository = Repository(SOURCE, COMMIT, FOLDER)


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

_PACKINGSOLVER = Repository(
    "https://github.com/fontanf/packingsolver", "f1ec896494d8e899a242d2b6a57b2761527064bb", "data"
)
_BECKER = Repository("https://github.com/henriquebecker91/phd", "049e9e0177222d62414b5c35c48984175bd212aa", "instances")
_HIFI = ("cung2000", "fayard1998", "hifi1997a", "oliveira1990", "tschoke1995", "wang1983")
PANEL_SETS = {
    name: PublicSet(folders, credit, "no terms stated", repository)
    for name, folders, credit, repository in (
        ("atp", ("rectangle/alvarez2002",), "Alvarez-Valdés, Parajón and Tamarit (2002)", _PACKINGSOLVER),
        (
            "class",
            ("rectangle_raw/berkey1987", "rectangle_raw/martello1998"),
            "Berkey and Wang (1987); Martello and Vigo (1998)",
            _PACKINGSOLVER,
        ),
        ("gcut_d", ("rectangle_raw/cintra2008",), "Cintra, Miyazawa, Wakabayashi and Xavier (2008)", _PACKINGSOLVER),
        ("hifi", tuple(f"rectangle/{folder}" for folder in _HIFI), "Hifi and others", _PACKINGSOLVER),
        ("macedo_a", ("G2CSP/A",), "Macedo, Alves and Valério de Carvalho (2010)", _BECKER),
    )
}
ALL_SETS = SETS | PANEL_SETS
PANEL_CREDIT = (
    "The copies of those for panels are Fontan's and Becker's, and their best known values are from Fontan's tables."
)


class Member(NamedTuple):
    name: str
    lower: int
    upper: int
    content: str
    """The start of its fingerprint."""
    best_known: tuple[int | None, ...] = ()
    """For panels: with two stages, with rotation too, with three stages, and with rotation too."""


def members_of(name: str) -> list[Member]:
    if name not in ALL_SETS:
        raise InputError(
            f"there is no public set {name!r}; {suggest(name, ALL_SETS)} (for your own instances, add files)"
        )
    return _members()[name]


@cache
def _members() -> dict[str, list[Member]]:
    members: dict[str, list[Member]] = {name: [] for name in ALL_SETS}
    with Path(__file__).with_name("members.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            members[row["set"]].append(Member(row["name"], int(row["lower"]), int(row["upper"]), row["content"]))
    with Path(__file__).with_name("panel_members.csv").open(newline="") as file:
        for name_of_set, name, content, *best in list(csv.reader(file))[1:]:
            members[name_of_set].append(Member(name, 0, 0, content, tuple(int(n) if n else None for n in best)))
    return members
