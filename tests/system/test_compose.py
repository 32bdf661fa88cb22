"""With no Docker engine: the compose tool checks the file, and its commands run against local servers."""

import re
import shutil
import subprocess
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
import yaml

from tests.servers import PASSWORD, free_port, wait_until
from tests.shell import BIN
from tests.support import ROOT, require


def test_the_compose_files_commands_and_variables_work(shell, postgres):
    require(tool := shutil.which("docker-compose"), "docker-compose")
    require(shutil.which("redis-server"), "redis-server")
    command, variables = [tool, "-f", ROOT / "docker-compose.yml", "config"], {"PATH": shell.env["PATH"]}
    assert "_PASSWORD" in subprocess.run(command, env=variables, capture_output=True, text=True).stderr
    variables |= {"POSTGRES_PASSWORD": PASSWORD, "REDIS_PASSWORD": PASSWORD}
    text = subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout
    for name, service in yaml.safe_load(text)["services"].items():
        assert all("127.0.0.1" in str(port) for port in service.get("ports", []))
        assert "healthcheck" in service or name == "producer"

    # Only the addresses change: each service gets a private port on the loopback.
    local = {"@postgres:": "@127.0.0.1:", "@redis:": "@127.0.0.1:", "0.0.0.0": "127.0.0.1", "$$": "$"}
    local |= {"5432": postgres.port, "6379": free_port(), "8050": free_port()}
    text = re.sub("|".join(map(re.escape, local)), lambda found: str(local[found[0]]), text)
    services = yaml.safe_load(text)["services"]
    postgres.new_database(services["postgres"]["environment"]["POSTGRES_DB"])
    base = shell.env | {"PATH": f"{BIN}:{postgres.programs}:{shell.env['PATH']}"}

    def start(name):
        shell.env = base | services[name]["environment"]
        program, *arguments = services[name]["command"] if name == "redis" else ["cutbench", *services[name]["command"]]
        return shell.start(*arguments, program=shutil.which(program, path=base["PATH"]))

    def healthy(name):
        kind, *check = services[name]["healthcheck"]["test"]
        environment = base | services[name]["environment"]
        check = ["sh", "-c", *check] if kind == "CMD-SHELL" else check
        return subprocess.run(check, env=environment, cwd=shell.folder, capture_output=True).returncode == 0

    assert not healthy("redis")
    start("redis")
    wait_until(lambda: healthy("redis") and healthy("postgres"))
    others = [start("worker"), start("worker")]
    assert start("producer").wait() == 0
    others.append(start("dashboard"))
    wait_until(lambda: shell.count("results") == 120, 200)
    wait_until(lambda: healthy("worker") and healthy("dashboard"), 30)
    with pytest.raises(HTTPError, match="400"):
        urlopen(Request(f"http://127.0.0.1:{local['8050']}/", headers={"Host": "example.org"}))
    assert [process.poll() for process in others] == [None] * 3
    assert shell.processes(PASSWORD) == []
