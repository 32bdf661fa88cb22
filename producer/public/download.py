"""Fetching public sets with git, and only their folders."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from models.errors import CutbenchError
from models.text import shorten, without_passwords
from producer.public.cache import file_name, folder_of, read_member
from producer.public.panel_files import split_into_files
from producer.public.sets import ALL_SETS, PANEL_SETS, members_of

_PATIENCE_S = 1800


def download(names: Sequence[str], source: str | None = None) -> None:
    """The sets share a repository. Another source may lack its pinned commit, and then its HEAD is taken.

    Either way the content must match.
    """
    if not shutil.which("git"):
        raise CutbenchError("fetching needs git; install it")
    repository = ALL_SETS[names[0]].repository
    source = source or repository.source
    address = Path(source).resolve().as_uri() if Path(source).exists() else source
    with tempfile.TemporaryDirectory(prefix="cutbench-sets-") as temporary:
        clone, shallow = Path(temporary), ("fetch", "--depth=1", "--filter=blob:none", "origin")
        # Not `init`, since a new repository may have another kind of hash than the source.
        _git(clone, "clone", "--no-checkout", "--origin=origin", *shallow[1:3], "--", address, ".")
        _git(clone, "config", "core.sparseCheckout", "true")
        (clone / ".git/info").mkdir(exist_ok=True)
        wanted = [f"/{repository.folder}/{folder}/\n" for name in names for folder in ALL_SETS[name].folders]
        (clone / ".git/info/sparse-checkout").write_text("".join(wanted))
        try:
            _git(clone, *shallow, repository.commit)
        except CutbenchError:
            if source == repository.source:
                raise
            _git(clone, *shallow, "HEAD")
        _git(clone, "checkout", "FETCH_HEAD")
        for name in names:
            _put_in_cache(name, clone / repository.folder, source)


def _git(clone: Path, *arguments: str) -> None:
    own = {key: value for key, value in os.environ.items() if key not in ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")}
    settings = ("-c", "core.symlinks=false", "-c", f"core.hooksPath={os.devnull}", "-c", "protocol.ext.allow=never")
    try:
        done = subprocess.run(
            ["git", *settings, *arguments],
            cwd=clone,
            env=own | {"GIT_TERMINAL_PROMPT": "0"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_S,
            text=True,
            errors="replace",
        )
        cause = done.returncode and next(
            (line for line in done.stderr.splitlines() if line.startswith("fatal")), done.stderr.strip() or "failed"
        )
    except subprocess.TimeoutExpired:
        cause = "no answer"
    if cause:
        raise CutbenchError(
            f"git could not fetch the sets ({shorten(without_passwords(cause), 200)}); check the network, "
            "or name a clone with --source"
        )


def _put_in_cache(name: str, data: Path, source: str) -> None:
    """The whole set or nothing."""
    paths = [path for folder in ALL_SETS[name].folders for path in sorted((data / folder).glob("*"))]
    if name in PANEL_SETS:
        files = split_into_files(paths, members_of(name), data.parent / f".{name}")
    else:
        files = {path.name.removesuffix(".txt"): path for path in paths}
    target = folder_of(name)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{name}-", dir=target.parent) as staging:
        (fresh := Path(staging, name)).mkdir()
        for member in members_of(name):
            if not (path := files.get(member.name)) or not read_member(path, member):
                fault = f"has a {member.name} that is not the published instance" if path else f"lacks {member.name}"
                raise CutbenchError(
                    f"{source} {fault}, so {name} was not stored; use a source that has the set unchanged"
                )
            shutil.copyfile(path, fresh / file_name(name, member))
        if target.exists():
            target.rename(Path(staging, "replaced"))
        fresh.rename(target)
