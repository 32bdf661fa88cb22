"""A container's limits, as both versions of control groups show them."""

import pytest

from cutbench.servers import sizing
from models import cgroup

LAYOUTS = {
    "version 2, in a container": ("0::/", {"cpu.max": "150000 100000", "memory.max": 2**30}),
    "version 2, under a tighter parent": (
        "0::/batch/job",
        {"batch/cpu.max": "150000 100000", "batch/job/cpu.max": "max 100000", "batch/memory.max": 2**30}
        | {"batch/job/memory.max": 2**32},
    ),
    "version 1, in a container": (
        "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n0::/docker/abc",
        {"cpu,cpuacct/cpu.cfs_quota_us": 75000, "cpu,cpuacct/cpu.cfs_period_us": 50000}
        | {"memory/memory.limit_in_bytes": 2**30},
    ),
}


@pytest.fixture
def limit(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroup, "ROOT", tmp_path)
    monkeypatch.setattr(sizing.os, "sched_getaffinity", lambda _: range(16))
    monkeypatch.setattr(sizing.psutil, "cpu_count", lambda logical: 8)

    def write(groups, files):
        for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n")

    return write


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_slots_keep_to_the_limits(limit, layout):
    limit(*LAYOUTS[layout])
    assert (cgroup.cpu_quota(), cgroup.memory_limit_mb(), sizing.default_slots()) == (1.5, 1024, 1)
    assert sizing.crowding_warnings(1) == []
    assert "is limited to 1.5 cores for 2 slots" in sizing.crowding_warnings(2)[0]
    assert "is limited to 1,024 MB, and 1 slot may need 2,550" in sizing.crowding_warnings(1, memory_limit=2000)[0]


def test_no_limit_leaves_the_physical_cores_and_memory_alone_can_lower_them(limit):
    assert sizing.default_slots() == 8
    limit("4:memory:/\n1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000})
    limit("4:memory:/\n1:cpu:/", {"memory/memory.limit_in_bytes": 2**63 - 4096})
    assert (cgroup.cpu_quota(), cgroup.memory_limit_mb(), sizing.default_slots()) == (None, None, 8)
    limit("4:memory:/", {"memory/memory.limit_in_bytes": 2**30, "memory/memory.oom_control": "under_oom 0\noom_kill 3"})
    assert (sizing.default_slots(), cgroup.memory_kills()) == (2, 3)
