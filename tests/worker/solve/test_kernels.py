"""The cache of compiled code, as several machines and a damaged disk treat it."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.processes

SOURCE = """
from worker.solve.kernels import cache_folder, compiling, kernel

@kernel
def triple(number):
    return 3 * number

with compiling():
    assert triple(14) == 42
print("loaded" if triple.stats.cache_hits else "compiled", cache_folder())
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "uses.py").write_text(SOURCE)
    (tmp_path / "temp").mkdir()
    environment = {key: value for key, value in os.environ.items() if key not in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    environment |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "temp")}
    command = [sys.executable, str(tmp_path / "uses.py")]
    return lambda **more: subprocess.Popen(command, env=environment | more, stdout=subprocess.PIPE, text=True)


def outcome(process):
    printed = process.communicate()[0]
    assert process.returncode == 0
    return printed.split()


def test_processes_that_start_together_compile_once_for_each_kind_of_cpu(start):
    processes = [start(), start(), start(), start(NUMBA_CPU_NAME="generic")]
    *same, other = map(outcome, processes)
    assert sorted(how for how, _ in same) == ["compiled", "loaded", "loaded"]
    assert (other[0], len({folder for _, folder in [*same, other]})) == ("compiled", 2)


@pytest.mark.parametrize(
    "suffix, damage", [("nbi", lambda _: b""), ("nbc", lambda raw: raw[:900] + bytes([raw[900] ^ 1]) + raw[901:])]
)
def test_a_damaged_cache_is_built_again(start, tmp_path, suffix, damage):
    outcome(start())
    (path,) = tmp_path.glob(f"home/**/*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [outcome(start())[0] for _ in range(2)] == ["compiled", "loaded"]


def test_with_no_home_to_write_in_it_keeps_to_a_private_temporary_folder(start, tmp_path):
    (tmp_path / "home").write_text("a file, so that nothing can be made in it")
    (_, folder), (how, _) = outcome(start()), outcome(start())
    assert (how, folder.startswith(str(tmp_path / "temp"))) == ("loaded", True)
    next((tmp_path / "temp").iterdir()).chmod(0o777)
    assert outcome(start()) == ["compiled", "None"]
