"""`serve` and `slurm`. benchmarks/slurm.py tries both on a real Slurm."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest

from tests.servers import wait_until
from tests.shell import MISBEHAVING, experiment

# Like Slurm, it runs the script once, with the environment that it was given.
SBATCH = '#!/bin/sh\necho "$@" > sbatch.arguments\ncat > sbatch.script\nsh sbatch.script >&2 && echo 4711\n'


@pytest.fixture
def data():
    """Under root, PostgreSQL runs as a user who cannot enter pytest's folders."""
    folder = Path(tempfile.mkdtemp(prefix="test-serve-", dir="/tmp"))
    folder.chmod(0o711)
    yield folder / "my data"
    shutil.rmtree(folder)


def serve(shell, data):
    starts = shell.log.read_text().count("Ctrl-C stops both") if shell.log.exists() else 0
    process = shell.start("serve", "--data", data)
    wait_until(lambda: shell.log.read_text().count("Ctrl-C stops both") > starts or process.poll() is not None)
    assert process.poll() is None, shell.log.read_text()
    return process, dict(shlex.split(line)[1].split("=", 1) for line in (data / "join.env").read_text().splitlines())


def test_from_serve_through_slurm_to_results_that_outlast_a_restart(shell, data):
    server, urls = serve(shell, data)
    shell.env |= urls | {"PATH": f"{shell.folder}:{shell.env['PATH']}"}
    passwords = [url.split(":")[2].partition("@")[0] for url in urls.values()]
    assert "not encrypted" in shell.log.read_text()
    assert [
        path
        for path in data.iterdir()
        if path.stat().st_mode & 0o077 and path.is_file() and any(word in path.read_text() for word in passwords)
    ] == []
    assert {each.laddr.ip for child in psutil.Process(server.pid).children() for each in child.net_connections()} == {
        "127.0.0.1"
    }
    assert "is using" in shell("serve", "--data", data, status=1).stderr
    assert "no job is queued" in shell("slurm", status=2).stderr

    shell("submit", shell.write("e.toml", experiment("FFD", "nap")), "--plugin", MISBEHAVING)
    (shell.folder / shell.write("sbatch", SBATCH)).chmod(0o755)
    done = shell("slurm", "--workers", 3, "--concurrency", 2, "--plugin", MISBEHAVING, "--", "--time=5", "-p", "long")
    assert (done.stdout, "on the loopback" in done.stderr, shell.count("results")) == ("4711\n", True, 6)
    script, arguments = ((shell.folder / f"sbatch.{part}").read_text() for part in ("script", "arguments"))
    assert ("--array=1-3" in script, "--cpus-per-task=2" in script, arguments) == (
        True,
        True,
        "--parsable --time=5 -p long\n",
    )
    assert not any(word in script + shell.log.read_text() or shell.processes(word) for word in passwords)

    for stop in (psutil.Process.kill, psutil.Process.terminate):
        stop(psutil.Process(server.pid))
        server.wait()
        shell.assert_nothing_left(within=20)
        server, again = serve(shell, data)
        assert (again, shell.count("results")) == (urls, 6)


def test_slurm_refuses_a_database_that_other_machines_cannot_share(shell):
    shell("submit", shell.write("e.toml", experiment("FFD")))
    assert "cutbench serve" in shell("slurm", "--dry-run", status=2).stderr


def test_serve_starts_after_a_reboot_and_stops_at_a_wrong_password(shell, data):
    server, urls = serve(shell, data)
    server.kill()
    shell.assert_nothing_left(within=20)
    record = data / "postgres" / "postmaster.pid"
    with subprocess.Popen(["sleep", "60"], user=record.stat().st_uid if os.geteuid() == 0 else None) as heir:
        record.write_text(f"{heir.pid}\n{record.read_text().partition(chr(10))[2]}")
        server, again = serve(shell, data)
        heir.kill()
    assert again == urls
    server.terminate()
    server.wait()
    (data / "access.json").write_text(
        (data / "access.json").read_text().replace('"db_password": "', '"db_password": "x')
    )
    assert "restore that file from join.env" in shell("serve", "--data", data, status=1).stderr
    shell.assert_nothing_left(within=20)


@pytest.fixture
def cluster(shell, postgres, redis_server):
    shell.env |= {"CUTBENCH_DB": postgres.new_database(), "CUTBENCH_BROKER": redis_server.url}
    shell("submit", shell.write("e.toml", experiment("FFD", top="memory_limit = 900")))
    return shell


def test_a_slot_gets_a_whole_core_and_its_memory_unless_the_user_says_otherwise(cluster):
    script = cluster("slurm", "--concurrency", 4, "--dry-run").stdout
    assert ("--threads-per-core=1" in script, "--mem=4800M" in script) == (True, True)
    own = cluster("slurm", "--dry-run", "--", "--mem-per-cpu", "1G", "--hint=multithread", "--export", "ALL,A=1").stdout
    assert ("--threads-per-core" in own, "--mem" in own) == (False, False)
    for name in ("CUTBENCH_DB", "CUTBENCH_BROKER"):
        lacking = {key: value for key, value in cluster.env.items() if key != name}
        done = subprocess.run(["sh"], input=script, env=lacking, cwd=cluster.folder, capture_output=True, text=True)
        assert (done.returncode > 0, name in done.stderr) == (True, True)


@pytest.mark.parametrize("options", [["--export=NONE"], ["--export", "NONE"], ["--expor", "ALLOW=1"]], ids=" ".join)
def test_options_that_would_keep_the_urls_from_the_workers_are_refused(cluster, options):
    assert "--export=ALL" in cluster("slurm", "--dry-run", "--", *options, status=2).stderr


def test_more_workers_than_the_servers_or_slurm_allow_are_refused(cluster, redis_server):
    assert "limit on connections" in cluster("slurm", "--workers", 100, "--dry-run", status=2).stderr
    cluster("slurm", "--workers", 50, "--dry-run")
    cluster.env["PATH"] = f"{cluster.folder}:{cluster.env['PATH']}"
    (cluster.folder / cluster.write("scontrol", "#!/bin/sh\necho 'MaxArraySize   = 50'\n")).chmod(0o755)
    assert "MaxArraySize leaves room for 49" in cluster("slurm", "--workers", 50, "--dry-run", status=2).stderr
    redis_server.client.config_set("maxclients", 100)
    assert "maxclients" in cluster("slurm", "--workers", 20, "--dry-run", status=2).stderr
