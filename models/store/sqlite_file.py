"""An SQLite database as a file: where it lies, who may write it, and whether it is whole."""

import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa
from filelock import FileLock

from models.errors import LastingFault

_OLDEST = (3, 31)  # for generated columns. RETURNING would need 3.35, which RHEL 9 lacks, so nothing uses it
_LOCK_WAIT_S = 30
_PRAGMAS = (
    *("foreign_keys = ON", "synchronous = NORMAL", "cache_size = -32768"),
    *("wal_autocheckpoint = 8000", "journal_size_limit = 67108864"),
)
_NETWORK_FILE_SYSTEMS = (
    *("nfs", "cifs", "smb", "afs", "afpfs", "9p", "autofs", "davfs", "webdav", "sshfs", "virtiofs", "vboxsf"),
    *("lustre", "gpfs", "beegfs", "ceph", "panfs", "wekafs", "glusterfs", "gfs2", "ocfs2", "orangefs", "pvfs2", "dvs"),
    *("daos", "quobyte", "moosefs", "mfs", "juicefs", "s3fs", "gcsfuse", "rclone"),
)


@cache
def driver() -> Any:
    """Python's own SQLite if that will do, or else the newer one that a wheel brings."""
    if sqlite3.sqlite_version_info >= _OLDEST:
        return sqlite3
    try:
        return import_module("pysqlite3.dbapi2")
    except ImportError:
        raise LastingFault(
            f"this Python has SQLite {sqlite3.sqlite_version}, and cutbench needs {_OLDEST[0]}.{_OLDEST[1]} or later; "
            "run `pip install pysqlite3-binary`, or use PostgreSQL"
        ) from None


def on_network_drive(path: Path) -> bool:
    import psutil

    mounts = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    # Of two on one mount point, such as autofs and then nfs4, the later lies on top.
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return bool(nearest and nearest.fstype.removeprefix("fuse.").startswith(_NETWORK_FILE_SYSTEMS))


class SqliteFile:
    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        self.read_only = read_only or (path.exists() and not all(os.access(p, os.W_OK) for p in (path, path.parent)))
        self._is_mapped = False
        self._identity: os.stat_result | None = None
        self._copy: tempfile.TemporaryDirectory[str] | None = None
        # Before 3.51.3, SQLite can corrupt a WAL file when one connection checkpoints while another writes.
        # Checkpoints happen inside commits, so one lock around every write rules that out.
        self._lock = FileLock(f"{path}-lock", timeout=_LOCK_WAIT_S, poll_interval=0.002)
        # A reader with no right to write decides afresh each time, since someone else may have begun to.
        pool = sa.NullPool if self.read_only else sa.QueuePool
        self.engine = sa.create_engine(
            "sqlite://", module=driver(), creator=self.connect, poolclass=pool, hide_parameters=True
        )

    def connect(self, *, for_reading: bool = False) -> Any:
        """The driver's own transaction handling loses updates, so it is off, and the caller sends BEGIN."""
        self.require_present()
        path, mode = self.path, "ro" if for_reading else "rw"
        if self._copy:
            path = Path(self._copy.name, "copy.db")
        elif self.read_only:
            # A file in WAL mode opens only as immutable where its two side files can be neither found nor made.
            mode = "ro" if self._beside("shm").exists() or self._beside("journal").exists() else "ro&immutable=1"
        connection = driver().connect(
            f"file:{quote(os.fsencode(path))}?mode={mode}",
            uri=True,
            timeout=_LOCK_WAIT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        self._identity = self._identity or self.path.stat()
        for pragma in (*_PRAGMAS, *[f"mmap_size = {2**31}"] * self._is_mapped):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    def map_into_memory(self) -> None:
        """Look-ups all over a large file take a third less time. On a network drive, a fault would kill us."""
        self._is_mapped = not on_network_drive(self.path)
        self.engine.dispose()

    def create(self) -> None:
        try:
            # Not touch(): closing a descriptor of a file that is already open would drop SQLite's locks on it.
            with suppress(FileExistsError):
                os.close(os.open(self.path, os.O_CREAT | os.O_EXCL, 0o666))
        except OSError as error:
            raise LastingFault(f"cannot create {self.path} ({error.strerror}); name another file with --db") from None

    def require_present(self) -> None:
        """SQLite would go on writing to a deleted file, and all of it would vanish at the end."""
        with suppress(FileNotFoundError, NotADirectoryError):
            if not self._identity or os.path.samestat(self._identity, self.path.stat()):
                return
        raise LastingFault(
            f"{self.path} was deleted, moved or replaced while in use, so no more results can be stored in it. "
            "Put it back if you can, and run the command again"
        )

    @contextmanager
    def writing(self) -> Iterator[None]:
        if self.read_only:
            raise LastingFault(f"{self.path} or its folder is read-only; make both writable, or work on a copy")
        self.require_present()
        try:
            self._lock.acquire()
        except PermissionError as error:
            raise LastingFault(f"cannot write {error.filename}; make it writable, or remove it") from None
        try:
            yield
        finally:
            self._lock.release()

    def has_stranded_log(self) -> bool:
        """Whether there are results in a WAL file that a reader with no right to write cannot get at."""
        log = self._beside("wal")
        return self.read_only and log.exists() and log.stat().st_size > 0 and not self._beside("shm").exists()

    def switch_to_copy(self) -> None:
        """For a read-only file that must be changed before it can be read. The copy lasts as long as this object."""
        if not self._copy:
            copy = tempfile.TemporaryDirectory(prefix="cutbench-copy-")
            shutil.copyfile(self.path, Path(copy.name, "copy.db"))
            with suppress(FileNotFoundError):
                shutil.copyfile(self._beside("wal"), Path(copy.name, "copy.db-wal"))
            self._copy = copy

    def choose_journal(self, *, is_new: bool) -> None:
        """WAL needs shared memory, which a network drive cannot give. A file that is copied onto one keeps its mode."""
        on_network = on_network_drive(self.path)
        if self.read_only or not (on_network or is_new):
            return
        self.engine.dispose()
        wanted = "delete" if on_network else "wal"
        with closing(self.connect()) as connection:
            if connection.execute("PRAGMA journal_mode").fetchone() == (wanted,):
                return
            try:
                with self.writing():
                    connection.execute(f"PRAGMA journal_mode = {wanted}")
            except driver().OperationalError as error:
                remedy = "close the other programs that have it open" if "locked" in str(error) else "check its disk"
                raise LastingFault(f"cannot set the journal of {self.path} to {wanted} ({error}); {remedy}") from None

    def make_whole(self, seconds: float) -> bool:
        """Move what the WAL file holds into the file itself. False if a reader held that up for `seconds`."""
        deadline = time.monotonic() + seconds
        while True:
            with self.writing(), self.engine.connect() as connection:
                busy, logged, moved = connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").one()
            if (whole := not busy and logged == moved) or time.monotonic() >= deadline:
                return whole
            time.sleep(0.05)

    def close(self) -> None:
        self.engine.dispose()
        if self._copy:
            self._copy.cleanup()

    def _beside(self, suffix: str) -> Path:
        return Path(f"{self.path}-{suffix}")
