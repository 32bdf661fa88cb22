"""The `cutbench` command as a user runs it, in a folder of its own."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import sqlalchemy as sa

from models.errors import LastingFault
from models.store.database import Database
from tests import preloaded
from tests.servers import wait_until

BIN = Path(sys.executable).parent
MISBEHAVING = str(Path(__file__).with_name("misbehaving.py"))
_READ_AFTER_THE_START = {"TMPDIR", "TEST_MARK", "CUTBENCH_DB", "CUTBENCH_BROKER", "COLUMNS", "PYTEST_CURRENT_TEST"}


def experiment(*methods, count=3, types=(4,), top=""):
    """Each method is a name, or a name followed by lines of parameters."""
    blocks = "".join(
        f'[[methods]]\nname = "{name}"\n{rest}\n' for name, _, rest in (m.partition("\n") for m in methods)
    )
    return f"{top}\n[[instances]]\ngenerate = {{ count = {count}, item_types = {list(types)}, seed = 1 }}\n{blocks}"


class Shell:
    """Every process that it starts, at any depth, inherits a mark by which it can be found."""

    def __init__(self, folder):
        self.folder, self.log = folder, folder / "background.log"
        self.temp = Path(tempfile.mkdtemp(prefix="t-", dir="/tmp"))
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(("CUTBENCH_", "CELERY_"))}
        self.env |= {"TMPDIR": str(self.temp), "TEST_MARK": str(self.temp), "CUTBENCH_DB": str(folder / "cutbench.db")}
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()
        for process in self._started:
            process.kill()
            process.wait()
        shutil.rmtree(self.temp, ignore_errors=True)

    def write(self, name, text):
        (path := self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return name

    def __call__(self, *arguments, status=0, stdin="", program="cutbench"):
        command = [BIN / program, *map(str, arguments)]
        changed = {key for key in self.env if self.env[key] != os.environ.get(key)}
        if program == "cutbench" and {*command[1:2]} & preloaded.COMMANDS and changed <= _READ_AFTER_THE_START:
            done = preloaded.run(command[1:], self.folder, self.env, stdin)
        else:
            done = subprocess.run(command, cwd=self.folder, env=self.env, input=stdin, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def start(self, *arguments, program="cutbench", **variables):
        with self.log.open("ab") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            command = [BIN / program, *map(str, arguments)]
            self._started.append(
                subprocess.Popen(command, cwd=self.folder, env=self.env | variables, start_new_session=True, **streams)
            )
        return self._started[-1]

    def processes(self, containing=""):
        found = psutil.process_iter(["environ", "cmdline", "status", "ppid"])
        return [
            process
            for process in found
            if (process.info["environ"] or {}).get("TEST_MARK") == str(self.temp)
            and process.info["status"] != psutil.STATUS_ZOMBIE
            and containing in " ".join(process.info["cmdline"] or [])
        ]

    def family(self, command, containing=""):
        below = psutil.Process(command.pid).children(recursive=True)
        return [process for process in self.processes(containing) if process in below]

    def slots(self, of=None):
        """The processes of Celery's pool, under one command or under all."""
        celery = [
            each
            for each in (self.family(of) if of else self.processes())
            if each.info["cmdline"][-2:] == ["-m", "worker"]
        ]
        return [process for process in celery if process.info["ppid"] in {each.pid for each in celery}]

    def assert_nothing_left(self, within=0.0):
        with suppress(AssertionError):
            wait_until(lambda: not self.processes() and not any(self.temp.iterdir()), within)
        assert [process.info["cmdline"] for process in self.processes()] == []
        assert not (left := list(self.temp.iterdir())), left

    def rows(self, sql="SELECT * FROM results ORDER BY job_id"):
        """None of them while the database is down, or not yet made."""
        with Database(self.env["CUTBENCH_DB"]) as database, suppress(sa.exc.DBAPIError, LastingFault):
            if not database.path or database.path.exists():
                with database.read() as connection:
                    return connection.execute(sa.text(sql.replace("%:", r"%\:"))).all()
        return []

    def forbid_writes(self, processes, forbidden=True):
        """As on a full disk, for them and for all that they start."""
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.rlimit(psutil.RLIMIT_FSIZE, (0 if forbidden else psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))

    def count(self, source):
        return (self.rows(f"SELECT count(*) FROM {source}") or [[0]])[0][0]
