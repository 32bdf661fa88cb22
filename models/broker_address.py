"""Where the broker is, and how to connect to it."""

import os
import ssl
import stat
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

from models.errors import CutbenchError, InputError, suggest

_SCHEMES = ("redis", "rediss", "redis+socket")
_LONGEST_TEMP_FOLDER = 55  # a unix socket's whole path must fit in about 100 bytes
_CERTIFICATE_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
_NUMBERS = ("socket_timeout", "socket_connect_timeout", "health_check_interval")
_SWITCHES = ("socket_keepalive", "retry_on_timeout", "ssl_check_hostname")
_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_LEFT_IN_THE_URL = ("virtual_host", "credential_provider")
_OPTIONS = (*_NUMBERS, *_SWITCHES, *_FILES, "ssl_cert_reqs", "client_name", "db", *_LEFT_IN_THE_URL)


class Address(NamedTuple):
    """A URL taken apart as kombu wants it, which fails on most options that are left in one."""

    url: str
    transport_options: dict[str, Any]
    tls: dict[str, Any] | None


def embedded_socket(database_key: str) -> Path:
    """Where the embedded broker of a database listens, in a folder that only its owner can enter."""
    temp = tempfile.gettempdir()
    fits_a_url = len(temp) <= _LONGEST_TEMP_FOLDER and temp.isascii() and not set(temp) & set(" %?#@:")
    folder = Path(temp if fits_a_url else "/tmp", f"cutbench-{database_key}")
    try:
        found = folder.lstat()
    except FileNotFoundError:
        return folder / "broker.sock"
    if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o077:
        raise CutbenchError(f"{folder} is not private to you; remove it, or set TMPDIR to a folder of your own")
    return folder / "broker.sock"


def external_broker(broker: str | None = None) -> str | None:
    """The URL that the user gave, here or in `CUTBENCH_BROKER`, if any."""
    if broker := broker or os.environ.get("CUTBENCH_BROKER"):
        read_address(broker)
    return broker or None


def broker_url(database_key: str, broker: str | None = None) -> str:
    return external_broker(broker) or f"redis+socket://{embedded_socket(database_key)}"


def read_address(url: str) -> Address:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in _SCHEMES and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InputError(
            "the broker URL cannot be read; write it as redis://:PASSWORD@HOST:6379/0, "
            "with any / ? # @ in the password percent-encoded"
        )
    given = {key: _option(key, value) for key, value in parse_qsl(parts.query)}
    kept = {key: given.pop(key) for key in _LEFT_IN_THE_URL if key in given}
    kept |= {"virtual_host": given.pop("db")} if "db" in given else {}
    tls = {key: given.pop(key) for key in list(given) if key.startswith("ssl_")}
    if tls or parts.scheme == "rediss":
        check = tls.setdefault("ssl_cert_reqs", ssl.CERT_REQUIRED)
        tls["ssl_check_hostname"] = check != ssl.CERT_NONE and tls.get("ssl_check_hostname", True)
    bare = url.partition("?")[0]
    if parts.scheme != "redis+socket" and "virtual_host" in kept:
        bare = f"{parts.scheme}://{parts.netloc}/{kept.pop('virtual_host')}"
    options = {"socket_timeout": 10, "socket_connect_timeout": 5, "socket_keepalive": True} | given
    return Address(f"{bare}?{urlencode(kept)}" if kept else bare, options, tls or None)


def _option(key: str, text: str) -> Any:
    if key not in _OPTIONS:
        raise InputError(f"the broker URL has the unknown option {key!r}; {suggest(key, _OPTIONS)}")
    if key in _FILES and not Path(text).is_file():
        raise InputError(f"the broker URL has {key}={text}, which is no file here; correct the path")
    try:
        if key == "ssl_cert_reqs":
            return _CERTIFICATE_CHECKS[text.lower().removeprefix("cert_")]
        return (
            float(text) if key in _NUMBERS else text.lower() not in ("0", "false", "no") if key in _SWITCHES else text
        )
    except (KeyError, ValueError):
        expected = "a number of seconds" if key in _NUMBERS else "required or none"
        raise InputError(f"the broker URL has {key}={text}; write {expected}") from None
