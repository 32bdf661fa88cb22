"""Real servers for tests and benchmarks, each on a private loopback port and with a password."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import redis

from models.tether import TetheredProcess

PASSWORD = "s3cret-Pa55"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=90, every=None):
    """By default it asks ever more seldom, since asking takes the time of what it waits for."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, f"still false after {seconds} s"
        time.sleep(every or min(0.5, 0.05 + waited / 4))
    return value


class Server:
    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def restart(self, down_s=0.0):
        self.stop()
        time.sleep(down_s)
        self.start()


class Redis(Server):
    program = shutil.which("redis-server") or shutil.which("valkey-server")

    def __init__(self, *options):
        self.port, self._options = free_port(), list(map(str, options))
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url, retry=None)

    def start(self):
        command = [self.program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *self._options]
        self._server = TetheredProcess([*command, "--requirepass", PASSWORD], stdout=subprocess.DEVNULL)
        wait_until(self._answers)

    def _answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False

    def stop(self):
        self._server.stop()


def _postgres_programs():
    on_path = [Path(found).resolve() for found in [shutil.which("initdb")] if found]
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), *on_path]
    return found[0].parent if found else None


class Postgres(Server):
    programs = _postgres_programs()

    def __init__(self, durable=False):
        self.port, self._names, self._durable = free_port(), itertools.count(), durable
        self._folder = Path(tempfile.mkdtemp(prefix="test-postgres-", dir="/tmp"))
        self._user = {"user": "nobody"} if os.geteuid() == 0 else {}  # PostgreSQL refuses to run as root
        (self._folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self._folder, "nobody")
        command = [self.programs / "initdb", "-D", "data", "-U", "cutbench", "--pwfile", "password", "--no-sync"]
        command += ["-A", "scram-sha-256", "-E", "UTF8", "--no-locale"]
        subprocess.run(command, cwd=self._folder, check=True, capture_output=True, **self._user)

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def url(self, name):
        return f"postgresql://cutbench:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def start(self):
        command = [str(self.programs / "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        command += [] if self._durable else ["-F"]
        self._server = TetheredProcess(command, cwd=self._folder, stderr=subprocess.DEVNULL, **self._user)
        wait_until(self._answers)

    def _answers(self):
        try:
            return self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False

    def stop(self):
        """As in a crash: no checkpoint, and every connection dropped."""
        self._server.process.send_signal(signal.SIGQUIT)
        self._server.process.wait()
        self._server.stop()

    def execute(self, *statements):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            return [connection.execute(statement) for statement in statements]

    def new_database(self, name=None, options=""):
        name = name or f"test{next(self._names)}"
        self.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)


class PgBouncer(Server):
    """In transaction mode, with two connections to the server for all of its clients."""

    program = shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin")

    def __init__(self, postgres):
        self.port, self._user, self._folder = free_port(), postgres._user, postgres._folder
        (self._folder / "users.txt").write_text(f'"cutbench" "{PASSWORD}"')
        (self._folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {self.port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users.txt\n"
            "pool_mode = transaction\ndefault_pool_size = 2\n"
        )

    def start(self):
        command = [self.program, "pgbouncer.ini"]
        self._server = TetheredProcess(command, cwd=self._folder, stderr=subprocess.DEVNULL, **self._user)
        wait_until(lambda: _listens(self.port))

    def stop(self):
        self._server.stop()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Cable:
    """Leads from a port of its own to a server's. While it is cut, nothing passes and nobody is told."""

    def __init__(self, server_port):
        self._server_port, self._listener = server_port, socket.create_server(("127.0.0.1", 0))
        self.port, self._whole, self._ends = self._listener.getsockname()[1], threading.Event(), []
        self._whole.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def through(self, url):
        return url.replace(f":{self._server_port}/", f":{self.port}/")

    def cut(self):
        self._whole.clear()

    def mend(self, keep_connections):
        for end in [] if keep_connections else self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        self._whole.set()

    def close(self):
        self.mend(keep_connections=False)
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                try:
                    far = socket.create_connection(("127.0.0.1", self._server_port))
                except OSError:
                    near.close()
                    continue
                self._ends = [end for end in self._ends if end.fileno() >= 0] + [near, far]
                for ends in ((near, far), (far, near)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while received := source.recv(1 << 16):
                self._whole.wait()
                target.sendall(received)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
        source.close()
