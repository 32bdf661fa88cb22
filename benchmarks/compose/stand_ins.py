"""Local stand-ins for the three base images, for an engine with no registry. It needs root, debootstrap and micromamba.

Each has the version, the user and the documented variables of the official one. Their packages are Debian's and
conda-forge's.
"""

import shutil
import subprocess
from pathlib import Path

from benchmarks.common import scratch

IMAGES = {
    "PYTHON_IMAGE": "cutbench-stand-in/python:3.13",
    "POSTGRES_IMAGE": "cutbench-stand-in/postgres:17",
    "REDIS_IMAGE": "cutbench-stand-in/redis:7",
}
_BASE = "cutbench-stand-in/debian:bookworm"
_FROM_CONDA = {"python": ["python=3.13", "pip"], "postgres": ["postgresql=17"]}
_TRUSTED = Path("/etc/ssl/certs/ca-certificates.crt")


def _run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


def _exists(image: str) -> bool:
    return subprocess.run(["docker", "image", "inspect", image], capture_output=True).returncode == 0


def build_missing() -> None:
    if not _exists(_BASE):
        with scratch() as folder:
            _run("debootstrap", "--variant=minbase", "--include=ca-certificates", "bookworm", root := folder / "root")
            # The build must trust whatever this machine does, such as a company's proxy.
            shutil.copy(_TRUSTED, root / "usr/local/share/ca-certificates/host.crt")
            shutil.copy(_TRUSTED, root / _TRUSTED.relative_to("/"))
            _run("tar", "-C", root, "--exclude=*.deb", "-cf", folder / "root.tar", ".")
            _run("docker", "import", folder / "root.tar", _BASE)
    for image in filter(lambda image: not _exists(image), IMAGES.values()):
        name = image.partition("/")[2].partition(":")[0]
        with scratch() as folder:
            for source in Path(__file__).parent.glob(f"{name}*"):
                shutil.copy(source, folder)
            if packages := _FROM_CONDA.get(name):
                into = ("--prefix", folder / "local", "--relocate-prefix", "/usr/local", "--always-copy")
                _run("micromamba", "create", "--yes", "--override-channels", "--channel=conda-forge", *into, *packages)
            _run(
                "docker",
                "build",
                "--file",
                folder / f"{name}.Dockerfile",
                f"--build-arg=BASE={_BASE}",
                "--tag",
                image,
                folder,
            )


if __name__ == "__main__":
    build_missing()
