"""What no waiting mends ends the command with its remedy, and odd but sound servers work."""

import shutil
import subprocess

import psycopg
import pytest

from tests.servers import PASSWORD, Redis, free_port, wait_until
from tests.shell import MISBEHAVING, experiment
from tests.support import require

PLUGIN = ("--plugin", MISBEHAVING)


def refusal(shell, *arguments):
    """One that waited would run into the test's time-out."""
    complaint = shell(*arguments, status=1).stderr
    assert PASSWORD not in complaint
    return complaint[complaint.index("error: ") :]


def test_a_missing_right_is_named_with_its_grant(shell, postgres):
    owner = postgres.new_database()
    name = owner.rpartition("/")[2]
    postgres.execute(f"CREATE USER u{name} PASSWORD '{PASSWORD}'", f"GRANT ALL ON DATABASE {name} TO u{name}")
    shell.env["CUTBENCH_DB"] = owner.replace("//cutbench", f"//u{name}")
    with psycopg.connect(owner, autocommit=True) as admin:
        admin.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        for command in (["worker"], ["submit", "demo"]):
            assert f"GRANT ALL ON SCHEMA public TO u{name}" in refusal(shell, *command)
        shell("submit", shell.write("e.toml", experiment("FFD")), "--db", owner)
        admin.execute(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO u{name}")
        shell("status")
        remedy = refusal(shell, "worker")
        admin.execute(remedy[remedy.index("GRANT") :])
    shell("worker", "--until-empty")
    assert shell.count("results") == 3


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_in_another_encoding_works(shell, postgres, encoding):
    shell.env["CUTBENCH_DB"] = postgres.new_database(options=f"ENCODING '{encoding}' TEMPLATE template0")
    source = "import cutbench\n@cutbench.method\ndef mine(i, c):\n    print('切…')\n    raise ValueError('é…' * 2000)\n"
    shell.write("e.toml", experiment("FFD\nlabel = 'peça'", "mine", count=1, top="# …"))
    assert "peça" in shell("run", "e.toml", "--plugin", shell.write("mine.py", source)).stdout
    assert {(row.variant, (row.message or "")[:13]) for row in shell.rows()} == {
        ("peça", ""),
        ("mine", "ValueError: é"),
    }
    shell.write("far.toml", experiment("FFD\nlabel = '切'"))
    assert (
        "ENCODING 'UTF8'" in refusal(shell, "submit", "far.toml")
        if encoding == "LATIN1"
        else shell("submit", "far.toml")
    )


def test_a_redis_user_needs_no_channels_and_is_told_what_else_it_lacks(shell, redis_server):
    redis_server.client.execute_command(
        "ACL", "SETUSER", "lab", "on", f">{PASSWORD}", "resetchannels", "~cutbench", "+@all"
    )
    shell.env["CUTBENCH_BROKER"] = redis_server.url.replace("//:", "//lab:")
    shell.write("e.toml", experiment("FFD"))
    assert "ACL SETUSER" in refusal(shell, "worker")
    redis_server.client.execute_command("ACL", "SETUSER", "lab", "~*", "-@dangerous")
    assert "no channels" in shell("run", "e.toml").stderr
    assert shell.count("results") == 3


def test_a_wrong_broker_password_ends_a_worker_of_either_kind(shell, redis_server):
    shell.env["CUTBENCH_BROKER"] = redis_server.url.replace(PASSWORD, "hunter2")
    assert "Check the user and the password" in refusal(shell, "worker")
    assert "Check the user" in shell("-A", "worker", "worker", program="celery", status=1).stderr
    shell.assert_nothing_left(within=10)


def test_a_worker_waits_for_servers_that_are_not_up_yet(shell, postgres, redis_server):
    shell.env |= {"CUTBENCH_DB": postgres.new_database(), "CUTBENCH_BROKER": redis_server.url}
    shell("submit", shell.write("e.toml", experiment("FFD")))
    for server in (postgres, redis_server):
        server.stop()
    try:
        worker = shell.start("worker", "--until-empty", "--concurrency", 1)
        wait_until(lambda: "waiting for the database" in shell.log.read_text())
    finally:
        postgres.start()
    wait_until(lambda: "cannot reach the broker" in shell.log.read_text())
    redis_server.start()
    assert (worker.wait(), shell.count("results")) == (0, 3)


def test_another_projects_celery_settings_reach_nothing(shell, redis_server):
    shell.write("celeryconfig.py", "raise SystemExit('the wrong project')")
    shell.env |= {"CUTBENCH_BROKER": f"{redis_server.url}?socket_timeout=5", "DJANGO_SETTINGS_MODULE": "theirs"}
    shell.env |= {"CELERY_RESULT_BACKEND": "nonsense://", "CELERY_CONFIG_MODULE": "theirs.celery"}
    shell.env["CELERY_BROKER_URL"] = f"redis+socket://{shell.folder}/theirs.sock"
    shell("submit", shell.write("e.toml", experiment("FFD")))
    shell.start("-A", "worker", "worker", "-c", 1, program="celery")
    wait_until(lambda: shell.count("results") == 3)
    assert (
        "did you mean 'socket_timeout'"
        in shell("run", "demo", "--broker", f"{redis_server.url}?socket_timout=1", status=2).stderr
    )


def test_an_encrypted_brokers_certificate_is_checked(shell):
    require(Redis.program and shutil.which("openssl"), "redis-server or openssl")
    certificate, key, port = shell.folder / "certificate.pem", shell.folder / "key.pem", free_port()
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    with Redis("--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"):
        url = f"rediss://:{PASSWORD}@127.0.0.1:{port}/0"
        shell.write("e.toml", experiment("FFD"))
        other_name = f"{url.replace('127.0.0.1', 'localhost')}?ssl_ca_certs={certificate}"
        for command in (["worker", "--broker", url], ["run", "e.toml", "--broker", other_name]):
            assert "?ssl_cert_reqs=none" in refusal(shell, *command)
        shell("submit", "e.toml", "--broker", f"{url}?ssl_cert_reqs=none")
        assert "insecure" not in shell("run", "e", "--broker", f"{url}?ssl_ca_certs={certificate}").stderr
    assert shell.count("results") == 3
