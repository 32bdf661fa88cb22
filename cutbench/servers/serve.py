"""PostgreSQL and the broker, run from wheels by an ordinary user, with all that they keep in one private folder."""

import fcntl
import json
import logging
import os
import re
import secrets
import shlex
import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from cutbench.servers.broker import valkey_program
from cutbench.servers.hosts import is_loopback
from cutbench.servers.postgres import USER, Postgres
from cutbench.servers.signals import undisturbed
from models.errors import CutbenchError, InputError
from models.queue import BrokerDown, Queue
from models.store.database import Database
from models.tether import TetheredProcess, describe_exit

_LOOPBACK = "127.0.0.1"
_START_S = 30
_PORTS = range(20_000, 32_000)  # below those that the kernel hands to clients, so one stays free between restarts
_log = logging.getLogger(__name__)


@dataclass
class _Access:
    """Kept, so that a join.env which was copied elsewhere holds after a restart."""

    db_password: str
    broker_password: str
    db_port: int
    broker_port: int


class Servers:
    def __init__(self, folder: Path, host: str | None, db_port: int | None, broker_port: int | None) -> None:
        self._folder, self._host, self._ports = folder.resolve(), host or _LOOPBACK, (db_port, broker_port)
        if not re.fullmatch(r"[\w.:-]+", self._host, re.ASCII):
            raise InputError(f"{host!r} is no host name; give the one by which the other machines reach this one")
        self._listen_on = _addresses_for(self._host)
        self._name = socket.gethostname() if self._host in ("0.0.0.0", "::") else self._host
        self._undo = ExitStack()
        self._broker: TetheredProcess | None = None

    def __enter__(self) -> Self:
        try:
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with undisturbed():
            if self._broker:
                self._broker.stop()
            self._undo.close()

    def announcement(self) -> list[str]:
        lines = [
            f"PostgreSQL is on {self._name}:{self._access.db_port} and the broker on port {self._access.broker_port}, "
            f"with their data in {self._folder}.",
            "Traffic is not encrypted: whoever can listen on the network sees the results and the broker's password.",
        ]
        if self._listen_on == [_LOOPBACK]:
            lines.append("Only this machine can reach them. For a cluster, add --host NAME.")
        return [
            *lines,
            f"Wherever you run cutbench: source {shlex.quote(str(self._folder / 'join.env'))}",
            "Ctrl-C stops both.",
        ]

    def tend(self) -> None:
        self._postgres.tend()
        assert self._broker
        if (code := self._broker.process.poll()) is not None:
            _log.warning("the broker %s; starting another", describe_exit(code))
            self._broker.stop()
            self._start_broker()

    def _start(self) -> None:
        self._postgres = Postgres(self._folder)
        self._take_folder()
        self._access = access = self._read_access()
        self._undo.callback(self._postgres.stop)
        self._postgres.start(self._listen_on, access.db_port, access.db_password)
        self._start_broker()
        with Database.open(self._urls(_LOOPBACK)["CUTBENCH_DB"], create=True):
            pass
        lines = [f"export {name}={shlex.quote(url)}\n" for name, url in self._urls(self._name).items()]
        self._write_privately("join.env", "".join(lines))

    def _urls(self, host: str) -> dict[str, str]:
        host, access = f"[{host}]" if ":" in host else host, self._access
        return {
            "CUTBENCH_DB": f"postgresql://{USER}:{access.db_password}@{host}:{access.db_port}/{USER}",
            "CUTBENCH_BROKER": f"redis://:{access.broker_password}@{host}:{access.broker_port}/0",
        }

    def _take_folder(self) -> None:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = self._undo.enter_context((self._folder / "lock").open("a+"))
        except OSError as error:
            raise InputError(f"cannot use {self._folder} ({error.strerror}); name another folder with --data") from None
        lock.seek(0)
        holder, here = lock.read().strip(), socket.gethostname()
        in_use = CutbenchError(
            f"`cutbench serve` on {holder or here} is using {self._folder}; stop it, or use its join.env"
        )
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise in_use from None
        except OSError:
            pass  # some cluster file systems have no locks, and on others they do not reach across machines
        if holder not in ("", here):  # two servers on one folder would destroy its data
            raise CutbenchError(f"{in_use}. If that one is gone, remove {self._folder / 'lock'}")
        lock.truncate(0)
        lock.write(here)
        lock.flush()
        self._undo.callback(lock.truncate, 0)

    def _read_access(self) -> _Access:
        path = self._folder / "access.json"
        try:
            access = _Access(**json.loads(path.read_text()))
        except FileNotFoundError:
            if self._postgres.has_data:
                raise InputError(f"{path} is missing, and the passwords with it; restore it from join.env") from None
            free = (port for port in secrets.SystemRandom().sample(_PORTS, 200) if self._is_free(port))
            access = _Access(secrets.token_hex(20), secrets.token_hex(20), next(free), next(free))
        except (ValueError, TypeError):
            raise InputError(f"{path} is damaged; restore it from join.env, which has the same values") from None
        access.db_port, access.broker_port = self._ports[0] or access.db_port, self._ports[1] or access.broker_port
        if access.db_port == access.broker_port:
            raise InputError(f"both servers would be on port {access.db_port}; choose another with --broker-port")
        self._postgres.wait_for_predecessor()
        for flag, port in (("--db-port", access.db_port), ("--broker-port", access.broker_port)):
            if not self._is_free(port):
                raise CutbenchError(f"port {port} is taken, or not ours to use; choose another with {flag}")
        self._write_privately("access.json", json.dumps(asdict(access)))
        return access

    def _is_free(self, port: int) -> bool:
        return all(_can_listen(address, port) for address in self._listen_on)

    def _write_privately(self, name: str, text: str) -> None:
        (partial := self._folder / f".{name}.partial").unlink(missing_ok=True)
        with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(text)
        if partial.stat().st_mode & 0o077:
            partial.unlink()
            raise InputError(f"{self._folder} cannot keep a file private; name a folder on another disk with --data")
        partial.replace(self._folder / name)

    def _start_broker(self) -> None:
        # Nothing is saved to disk: the database knows all that a lost message said.
        lines = [f"bind {' '.join(self._listen_on)}", f"port {self._access.broker_port}", 'save ""', "appendonly no"]
        self._write_privately("broker.conf", "\n".join([*lines, f"requirepass {self._access.broker_password}\n"]))
        with (self._folder / "broker.log").open("w") as log:
            self._broker = TetheredProcess(
                [valkey_program(), "broker.conf"], cwd=self._folder, stdout=log, stderr=subprocess.STDOUT
            )
        give_up_at = time.monotonic() + _START_S
        while self._broker.process.poll() is None and time.monotonic() < give_up_at:
            with suppress(BrokerDown), Queue(self._urls(_LOOPBACK)["CUTBENCH_BROKER"]) as queue:
                queue.waiting()
                return
            time.sleep(0.05)
        raise CutbenchError(f"the broker does not start; see {self._folder / 'broker.log'}")


def _addresses_for(host: str) -> list[str]:
    """The loopback, and what the name stands for."""
    try:
        found = [str(entry[4][0]) for entry in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]
    except (OSError, UnicodeError):
        raise InputError(f"the name {host!r} is unknown; `hostname` prints this machine's") from None
    if host in ("0.0.0.0", "::"):
        return list(dict.fromkeys(["0.0.0.0", host]))
    if not (own := [address for address in found if _can_listen(address, 0)]):
        raise InputError(f"{host} is not this machine; `hostname` prints this machine's name")
    if not is_loopback(host) and all(map(is_loopback, own)):
        _log.warning("Warning: here, %s stands for the loopback; give --host an address that others can reach", host)
    return list(dict.fromkeys([_LOOPBACK, *own]))


def _can_listen(address: str, port: int) -> bool:
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError:
        return False
    return True
