"""Host names and addresses."""

import ipaddress
from contextlib import suppress


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host or "").is_loopback
    return host == "localhost"


def is_address(host: str | None) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host or "") is not None
    return False
