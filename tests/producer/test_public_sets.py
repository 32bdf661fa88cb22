"""Fetching the public sets, from a git repository made here in the layout of the real one."""

import subprocess

import pytest

from producer.public.cache import read_member
from producer.public.sets import FOLDER, SETS, members_of
from producer.readers.instances import read_instances
from tests.support import PUBLIC

pytestmark = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public instances are not here")
NAMING = '[[instances]]\nset = "waescher"\n[[methods]]\nname = "FFD"\n'


def shared_file(name, member):
    return (
        next(PUBLIC.glob(f"sstriples/*/{member.name}"))
        if name == "sstriples"
        else PUBLIC / "bpplib" / name / f"{member.name}.txt"
    )


def commit(folder):
    for command in (
        ["init", "-q"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "sets"],
    ):
        subprocess.run(["git", *command], cwd=folder, check=True)


@pytest.fixture
def mirror(shell):
    """With one length a line, as there."""
    shell.env["CUTBENCH_SETS"] = str(shell.folder / "sets")
    for name in ("waescher", "scholl3"):
        for member in members_of(name):
            instance = read_instances(shared_file(name, member))[0][0].cut_list.to_instance()
            numbers = [
                instance.pieces,
                instance.stock_length,
                *(length for length, demand in instance.items for _ in range(demand)),
            ]
            shell.write(
                f"mirror/{FOLDER}/{SETS[name].folders[0]}/{member.name}.txt", "".join(f"{n}\r\n" for n in numbers)
            )
    commit(shell.folder / "mirror")
    return shell.folder / "mirror"


def test_the_table_of_members_describes_the_published_files():
    assert sum(len(members_of(name)) for name in SETS) == 6345
    assert all(read_member(shared_file(name, member), member) for name in SETS for member in members_of(name)[::40])


def test_a_fetched_set_is_named_by_an_experiment_and_brings_its_optima(shell, mirror):
    assert (
        "e.toml:2: the public set 'waescher' is not on this machine"
        in shell("run", shell.write("e.toml", NAMING), status=2).stderr
    )
    assert "Wäscher and Gau" in shell("instances", "get", "waescher", "--source", mirror).stderr
    assert "Fetching" not in shell("instances", "get", "waescher", "--source", "nowhere").stderr
    assert [path.name for path in (shell.folder / "sets").iterdir()] == ["waescher"]
    shell("run", "e.toml")
    assert shell.count("results WHERE gap_pct IS NOT NULL AND instance_set = 'waescher'") == 17
    next((shell.folder / "sets/waescher").iterdir()).write_text("1\n10\n5\n")
    assert "is not the published instance" in shell("run", "e.toml", status=2).stderr


def test_a_changed_or_missing_file_stores_nothing(shell, mirror):
    path = mirror / FOLDER / "Scholl/HARD3.txt"
    path.write_text(path.read_text().replace("100000", "100001"))
    commit(mirror)
    assert (
        "HARD3 that is not the published" in shell("instances", "get", "scholl3", "--source", mirror, status=1).stderr
    )
    assert "lacks" in shell("instances", "get", "hard28", "--source", mirror, status=1).stderr
    assert "--source" in shell("instances", "get", "hard28", "--source", shell.temp, status=1).stderr
    assert list((shell.folder / "sets").iterdir()) == []


def test_sets_are_fetched_whatever_hash_git_would_give_a_new_repository(shell, mirror):
    shell.env["GIT_DEFAULT_HASH"] = "sha256"
    shell("instances", "get", "waescher", "--source", mirror)
    assert len(list((shell.folder / "sets" / "waescher").iterdir())) == len(members_of("waescher"))
