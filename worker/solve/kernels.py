"""Compiling with Numba, once a machine, into a cache that machines can share and that cannot stop a job.

Numba's own cache lies beside the source, has no lock between writers, and fails on a damaged file.
"""

import fcntl
import os
import pickle
import shutil
import stat
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import caching

Compiled = TypeVar("Compiled", bound=Callable[..., Any])
_lock_depth = 0


def kernel(function: Compiled | None = None, /, **options: Any) -> Any:
    """`numba.njit`, cached. The cache watches only the kernel's own file, so call no kernel of another file from it."""

    def decorate(function: Compiled) -> Compiled:
        dispatcher = numba.njit(nogil=True, **options)(function)
        if (folder := cache_folder()) and not numba.config.DISABLE_JIT:
            with suppress(RuntimeError):  # no room for a folder: compile, and keep nothing
                dispatcher._cache = _Cache(function, folder)
        return cast(Compiled, dispatcher)

    return decorate(function) if function else decorate


def inner_kernel(function: Compiled) -> Compiled:
    """One that only kernels call, and that makes no array. It counts no references, so it compiles and runs faster."""
    return cast(Compiled, numba.njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


@cache
def cache_folder() -> Path | None:
    """One for each kind of CPU, in the first place that can be written and locked."""
    config = numba.config
    cpu = (config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES or _host_features())
    name = f"{cpu[0]}-{blake2b(repr((cpu, numba.__version__)).encode(), digest_size=6).hexdigest()}"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = [Path(base, "cutbench", "compiled") for base in (config.CACHE_DIR, home) if os.path.isabs(base)]  # noqa: PTH117
    # Not the job's own temporary folder, which goes with it.
    shared_temp = Path(os.environ.get("CUTBENCH_MACHINE_TEMP") or tempfile.gettempdir())
    for place in (*places, private := shared_temp / f"cutbench-compiled-{os.getuid()}"):
        is_new = not os.path.lexists(place)
        with suppress(OSError):
            place.mkdir(mode=0o700, parents=True, exist_ok=True)
            found = place.lstat()
            if place == private and (found.st_uid != os.getuid() or found.st_mode != stat.S_IFDIR | 0o700):
                continue  # another user could put code there
            (place / name).mkdir(exist_ok=True)
            with (
                (place / name / "lock").open("a") as lock,
                tempfile.TemporaryFile(dir=place / name, buffering=0) as probe,
            ):
                probe.write(bytes(4096))
                with suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return place / name
        if place == private and is_new:  # as on a full disk
            shutil.rmtree(private, ignore_errors=True)
    return None


def _host_features() -> str:
    with suppress(RuntimeError):
        return binding.get_host_cpu_features().flatten()
    return ""


@contextmanager
def compiling() -> Iterator[None]:
    """Warm up inside this. One process compiles, and the others wait and then load what it built."""
    global _lock_depth
    with ExitStack() as stack:
        if not _lock_depth and (folder := cache_folder()):
            with suppress(OSError):
                fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX)
        _lock_depth += 1
        try:
            yield
        finally:
            _lock_depth -= 1


class _CheckedFiles(caching.IndexDataCacheFile):
    """Machine code with one wrong byte would still load, so each file carries a checksum and the key that it is for."""

    def save(self, key: Any, data: Any) -> None:
        packed = self._dump((key, data))
        super().save(key, (self._source_stamp, zlib.crc32(packed), packed))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            stamp, checksum, packed = super().load(key)
            if (stamp, checksum) == (self._source_stamp, zlib.crc32(packed)):
                stored_key, data = pickle.loads(packed)
                return data if stored_key == key else None
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = theirs
        self._cache_file = _CheckedFiles(
            self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError), compiling():
            super().save_overload(signature, compiled)
