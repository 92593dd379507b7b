"""Memory limits, on mocked files."""

import builtins
import io
import sys

import pytest
from two_bowls import solve

from moocore._arrays.memory import memory_limit

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="has no cgroups")

LIMIT = 200_000_000
UNLIMITED = 2**63 - 4096
V1 = "36 32 0:33 {} {} rw,relatime shared:9 - cgroup cgroup rw,cpu,memory"
V2 = "42 32 0:39 {} {} rw,relatime - cgroup2 cgroup2 rw"
ROOT = "/sys/fs/cgroup"
SYSTEMS = {
    "Slurm, version 2": {
        "/proc/self/cgroup": "0::/slurm/job_7/step_0/task_0",
        "/proc/self/mountinfo": V2.format("/", ROOT),
        f"{ROOT}/slurm/job_7/step_0/task_0/memory.max": "max",
        f"{ROOT}/slurm/job_7/step_0/memory.max": 2 * LIMIT,
        f"{ROOT}/slurm/job_7/memory.max": LIMIT,
        f"{ROOT}/slurm/job_8/memory.max": 1,
    },
    "Slurm, version 1": {
        "/proc/self/cgroup": "5:pids:/other\n4:cpu,memory:/slurm/job:7/step_0\n0::/",
        "/proc/self/mountinfo": V1.format("/", f"{ROOT}/cpu,memory"),
        f"{ROOT}/cpu,memory/slurm/job:7/step_0/memory.limit_in_bytes": UNLIMITED,
        f"{ROOT}/cpu,memory/slurm/job:7/memory.limit_in_bytes": LIMIT,
        f"{ROOT}/cpu,memory/other/memory.limit_in_bytes": 1,
    },
    "a branch, mounted elsewhere": {
        "/proc/self/cgroup": "0::/pods/a/b/c",
        "/proc/self/mountinfo": V2.format("/pods/a", r"/my\040groups"),
        "/my groups/b/memory.max": LIMIT,
    },
    "an ancestor out of sight": {
        "/proc/self/cgroup": "4:memory:/docker/a",
        "/proc/self/mountinfo": V1.format("/docker/a", f"{ROOT}/memory"),
        f"{ROOT}/memory/memory.limit_in_bytes": UNLIMITED,
        f"{ROOT}/memory/memory.stat": f"cache 5\nhierarchical_memory_limit {LIMIT}",
    },
    "no list of mounts": {"/proc/self/cgroup": "0::/a/b", f"{ROOT}/a/memory.max": LIMIT},
    "no /proc": {f"{ROOT}/memory.max": LIMIT},
}


@pytest.fixture
def mount(monkeypatch):
    def mount_(files, real=open):
        def mocked(path, *args, **keywords):
            if str(path) in files:
                return io.StringIO(f"{files[str(path)]}\n")
            if str(path).startswith(("/proc/self/", ROOT)):
                raise FileNotFoundError(path)
            return real(path, *args, **keywords)

        monkeypatch.setattr(builtins, "open", mocked)

    return mount_


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_least_limit_above_this_process_binds(mount, system):
    mount(SYSTEMS[system])
    assert memory_limit() == LIMIT


def test_a_run_that_exceeds_the_jobs_limit_is_refused(mount):
    mount(SYSTEMS["Slurm, version 2"])
    with pytest.raises(MemoryError, match=r"the limit here is 0\.2 GB"):
        solve(bounds=[(0, 1)] * 2000, n_points=2000, max_evals=1)


def test_unreadable_files_set_no_limit(mount):
    mount({})
    plain = memory_limit()
    mount(
        {"/proc/self/cgroup": "?\n0::/../a", "/proc/self/mountinfo": "?", f"{ROOT}/memory.max": ""}
    )
    assert memory_limit() == plain > LIMIT
