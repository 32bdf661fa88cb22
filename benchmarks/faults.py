"""The fault test at length: python -m benchmarks.faults sqlite|postgresql [FAULTS] [SEED] [SLOTS]."""

import sys
import time

from benchmarks.common import scratch
from tests.faults import Night
from tests.servers import Postgres, Redis
from tests.shell import Shell


def main(kind: str, faults: str = "200", seed: str = "2", slots: str = "16") -> None:
    began = time.monotonic()
    with scratch() as folder, Shell(folder) as shell, Redis() as broker, Postgres(durable=True) as postgres:
        if kind == "postgresql":
            shell.env["CUTBENCH_DB"] = postgres.new_database()
        night = Night(shell, broker, postgres if kind == "postgresql" else None, int(seed), int(slots))
        try:
            struck, jobs = night.live_through(int(faults))
        except AssertionError:
            print(shell.log.read_text()[-6000:], file=sys.stderr)
            raise
    print(f"{kind}: {struck.total()} faults in {time.monotonic() - began:.0f} s: {dict(struck)}")
    print(f"Each of {jobs:,} jobs has exactly one checked result, equal to an undisturbed run's.")


if __name__ == "__main__":
    main(*sys.argv[1:])
