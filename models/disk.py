"""Whether a failure should be put down to a full disk."""

import shutil
import tempfile
from pathlib import Path

from models.errors import MachineFault

_PROBE_BYTES = 1 << 16
_LITTLE_ROOM = 16_000_000


def disk_fault(folder: Path) -> MachineFault | None:
    """Ask after any failure, since a program that cannot write often fails in some other way."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:  # a quota shows only in a write
            probe.write(bytes(_PROBE_BYTES))
        total, _, free = shutil.disk_usage(folder)
    except OSError as error:
        return MachineFault(f"cannot write in its temporary folder ({error.strerror})", passing=True)
    if free < min(_LITTLE_ROOM, total / 20):  # what failed may have removed its half-written files
        return MachineFault("the disk of its temporary folder is all but full", passing=True)
    return None
