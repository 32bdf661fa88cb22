"""The how-to of docs/cluster.md on a real Slurm of two nodes, with one allocation cancelled in mid-job.

It needs root, and Debian's slurmctld, slurmd, slurm-client and munge. The cluster is private, and on the loopback.
"""

import os
import re
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.common import scratch
from models.tether import TetheredProcess
from tests.servers import free_port, wait_until
from tests.shell import Shell, experiment

NODES, SLOTS, NAPS = ("n1", "n2"), 4, 24
HARDWARE = f"Sockets=1 CoresPerSocket={SLOTS} ThreadsPerCore=2 RealMemory=32000"
CONFIGURATION = """
ClusterName=private
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={port}
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/%n.pid
SlurmdSpoolDir={folder}/%n
SlurmdLogFile={folder}/%n.log
SlurmctldLogFile={folder}/controller.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
MaxArraySize=20
MailProg=/bin/true
{nodes}
PartitionName=all Nodes=ALL Default=YES State=UP
"""
PLUGIN = """
import os, time
import cutbench

@cutbench.method
def nap(instance, context, seconds: float = 6):
    open(f"napping-on-{os.environ['SLURMD_NODENAME']}", "w").close()
    time.sleep(seconds)
    plan = cutbench.Plan.from_patterns((demand, {length: 1}) for length, demand in instance.items)
    return cutbench.Outcome(plan, message=os.environ["SLURMD_NODENAME"])
"""


def start_slurm(folder: Path, stack: ExitStack) -> dict[str, str]:
    """Returns the variable that leads Slurm's commands to it."""
    folder.mkdir(mode=0o755)
    nodes = "\n".join(
        f"NodeName={name} NodeHostname=localhost NodeAddr=127.0.0.1 Port={free_port()} {HARDWARE}" for name in NODES
    )
    host = socket.gethostname().partition(".")[0]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, port=free_port(), folder=folder, nodes=nodes))
    (key := folder / "munge.key").write_bytes(os.urandom(1024))
    key.chmod(0o600)
    variables = {"SLURM_CONF": str(folder / "slurm.conf")}
    munge = ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", f"--key-file={key}"]
    munge += [f"--{kind}-file={folder}/munge.{kind}" for kind in ("pid", "seed", "log")]
    for command in (munge, ["slurmctld", "-D"], *(["slurmd", "-D", "-N", name] for name in NODES)):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        stack.callback(TetheredProcess(command, env=os.environ | variables, **quiet).stop)
        wait_until((folder / "munge.socket").exists)
    return variables


def main() -> None:
    with scratch() as folder, ExitStack() as stack:
        folder.chmod(0o755)
        slurm, shell = start_slurm(folder / "slurm", stack), stack.enter_context(Shell(folder))
        shell.env |= slurm

        def ask(program: str, *arguments: str) -> str:
            return shell(*arguments, program=shutil.which(program)).stdout

        wait_until(lambda: ask("sinfo", "-h", "-N", "-o", "%t").split() == ["idle"] * len(NODES))
        shell.start("serve", "--host", "localhost", "--data", "data")
        wait_until((folder / "data" / "join.env").exists)
        for line in (folder / "data" / "join.env").read_text().splitlines():
            shell.env.update([shlex.split(line)[1].split("=", 1)])
        plugin = ("--plugin", shell.write("nap.py", PLUGIN))

        shell("submit", shell.write("night.toml", experiment("nap", "BP", "MP", count=NAPS)), *plugin)
        assert "MaxArraySize" in shell("slurm", "--workers", 20, *plugin, status=2).stderr
        array = shell("slurm", "--workers", 2, "--concurrency", SLOTS, *plugin, "--", "--time=10").stdout.strip()
        wait_until(lambda: all((folder / f"napping-on-{name}").exists() for name in NODES), 300)
        print(shell("status").stdout)
        # Each has all the threads of its cores, and only a part of its node's memory.
        assert set(ask("squeue", "-h", "-o", "%C %m").splitlines()) == {f"{2 * SLOTS} 9800M"}, ask(
            "squeue", "-o", "%C %m"
        )
        ask("scancel", "--nodelist", NODES[0], array)
        began = time.monotonic()
        wait_until(lambda: shell.count("leases") == 1)
        print(
            f"{NODES[0]} was cancelled in mid-job, and had handed its jobs back after {time.monotonic() - began:.1f} s"
        )
        wait_until(lambda: not ask("squeue", "-h"), 600)
        assert shell.count("results WHERE bars IS NOT NULL AND attempts = 1") == 3 * NAPS
        assert shell.count("attempts") == shell.count("leases") == 0
        print("The other worker finished, and left.", shell("verify", "night").stdout.strip())
        shell("report", "night")
        assert (folder / "report.html").stat().st_size

        shell(
            "submit",
            shell.write("long.toml", experiment("nap\nseconds = 900", count=2, top="time_limit = 999")),
            *plugin,
        )
        array = shell("slurm", "--concurrency", 2, *plugin, "--", "--time=2").stdout.strip()
        wait_until(lambda: shell.count("jobs WHERE state = 'running'") == 2, 100)
        wait_until(lambda: not ask("squeue", "-h"), 200)
        state = re.findall(r"(?:JobState|RunTime|ExitCode)=\S+", ask("scontrol", "show", "job", array))
        assert shell.count("jobs WHERE state = 'queued' AND attempts = 0") == 2
        assert "JobState=COMPLETED" in state
        print(f"A worker whose 2 minutes were running out handed its jobs back, and left by itself: {' '.join(state)}")


if __name__ == "__main__":
    main()
