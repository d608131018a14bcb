"""The number of threads, where the user gives none."""

import os
import pickle

import pytest

from skhalftone._shared import _threads
from skhalftone._shared._threads import check_workers


@pytest.fixture
def server(monkeypatch):
    """Pretend to have 16 cores, in a container that may use 4."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(_threads, "_cpu_quota", lambda: 4)
    monkeypatch.setattr(_threads, "_default_count", _threads._default_count.__wrapped__)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


@pytest.mark.parametrize(
    ("setting", "count"),
    [
        ("1", 1),
        (" 2 ", 2),
        ("3,2", 3),
        ("8", 8),
        ("99", 16),
        *((s, 4) for s in ("", "0", "-1", "x")),
    ],
)
def test_omp_num_threads_comes_before_the_quota(server, monkeypatch, setting, count):
    assert check_workers(None) == 4
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert check_workers(None) == count
    assert [check_workers(n) for n in (1, 6, 20)] == [1, 6, 16]


def test_every_core_without_a_limit(server, monkeypatch):
    monkeypatch.setattr(_threads, "_cpu_quota", lambda: None)
    assert check_workers(None) == 16


def test_a_cluster_worker_chooses_its_own_default(server, monkeypatch):
    sent = pickle.dumps([check_workers(None), check_workers(4)])
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert pickle.loads(sent) == [1, 4]


@pytest.mark.parametrize(
    ("groups", "files", "count"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/", {}, None),
        ("0::/a/b", {"a/cpu.max": "300 100", "a/b/cpu.max": "800 100", "c/cpu.max": "1 1"}, 3),
        ("0::/a/b", {"a/cpu.max": "max 100", "a/b/cpu.max": "800 100"}, 8),
        (
            "5:cpuset:/\n4:cpu,cpuacct:/docker/abc",
            {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "50000"},
            4,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
        ("nonsense", {"cpu.max": "1 0"}, None),
    ],
)
def test_quota_of_control_groups(tmp_path, groups, files, count):
    for name, text in {"groups": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode() + b"\n")
    assert _threads._cpu_quota(str(tmp_path / "groups"), str(tmp_path)) == count
