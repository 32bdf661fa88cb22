"""The real compose file, brought up under a name and in a folder of its own."""

import csv
import io
import os
import secrets
import shlex
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

from benchmarks.compose.stand_ins import IMAGES

ROOT = Path(__file__).resolve().parents[2]


def docker(*arguments: object) -> str:
    return subprocess.run(["docker", *map(str, arguments)], check=True, capture_output=True, text=True).stdout.strip()


def wait_until(condition: Callable[[], object], seconds: float, what: str) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"{what} did not happen within {seconds} s"
        time.sleep(1)


class Project:
    """`COMPOSE` names another command than `docker compose`."""

    def __init__(self, folder: Path) -> None:
        self.name, self.folder = "cutbench-check", folder
        self._command = [*shlex.split(os.environ.get("COMPOSE", "docker compose")), "--project-name", self.name]
        self.files = [ROOT / "docker-compose.yml"]
        self.variables = {name: secrets.token_hex(16) for name in ("POSTGRES_PASSWORD", "REDIS_PASSWORD")}
        self.variables |= IMAGES | {"EXPERIMENTS": str(folder), "WORKERS": "4"}
        self.variables["HOST_USER"] = f"{folder.stat().st_uid}:{folder.stat().st_gid}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure:
            print(self("logs", "--tail=15", "worker", "dashboard").stdout)
        self("down", "--volumes")

    def __call__(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        files = [word for file in self.files for word in ("--file", file)]
        command = list(map(str, [*self._command, *files, *arguments]))
        done = subprocess.run(
            command, env=os.environ | self.variables, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{shlex.join(command)}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
        return done

    def cutbench(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        return self("run", "--rm", "producer", *arguments)

    def query(self, sql: str) -> list[list[str]]:
        """Through PostgreSQL's own client, which starts far sooner than a container."""
        client = ("psql", "--username=cutbench", "--csv", "--tuples-only", "--command", sql)
        return list(csv.reader(io.StringIO(docker("exec", self.containers("postgres")[0], *client))))

    def count(self, rows: str) -> int:
        return int(self.query(f"SELECT count(*) FROM {rows}")[0][0])

    def containers(self, service: str) -> list[str]:
        labels = (
            f"--filter=label=com.docker.compose.{each}" for each in (f"project={self.name}", f"service={service}")
        )
        return sorted(docker("ps", "--all", "--quiet", *labels).split())

    def worker_names(self) -> set[str]:
        live = "heartbeat_at + 6 > extract(epoch FROM now())"
        return {name for (name,) in self.query(f"SELECT worker FROM leases WHERE {live}")}
