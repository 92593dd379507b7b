"""Our side of the pipe to the peers' process, and the cache of their fronts."""

import json
import os
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from zlib import crc32

import numpy as np

from .. import problems

PEERS = ("pymoo", "pygmo", "slsqp")
RUGGED_PEERS = ("nsga2", "mode", "mode-de")
"""pymoo's NSGA-II for any number of objectives, and MODE with its default and its DE update."""
_ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class PeerRun:
    """At most 100 feasible, nondominated points, maybe none. Counts are of points evaluated."""

    X: np.ndarray
    F: np.ndarray
    nfev: int
    njev: int
    seconds: float | None = None
    cpu_seconds: float | None = None


class Peers:
    """One subprocess that serves any number of runs. Use it in a `with` block.

    Fronts are cached in `cache`, or else in $MOOCORE_BENCH_CACHE, or else in out/peers.
    """

    def __init__(self, cache=None):
        self.cache = Path(cache or cache_folder())
        self._process = None

    def run(self, peer, name, seed=0, *, per_point=False, lean=False):
        """Solve the problem called `name` now, without the cache. Warm-up is not timed.

        With `per_point`, the problem's functions are called on one point at a time. With `lean`,
        a peer that needs no scaling on this problem gets none, and is spared the time it takes.
        """
        if peer not in PEERS + RUGGED_PEERS:
            raise ValueError(f"unknown peer {peer!r}; choose from {PEERS + RUGGED_PEERS}")
        problem = problems.problem(name)
        if self._process is None:
            self._process = start_worker("bench.peers._worker")
        job = json.dumps([peer, name, int(seed), per_point, lean])
        print(job, file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            self.close()
        reply = json.loads(line) if line else {"error": "the peers' process ended"}
        if "error" in reply:
            raise RuntimeError(f"{peer} failed on {name} with seed {seed}: {reply['error']}")
        X = np.reshape(reply.pop("X"), (-1, problem.n_var))
        return PeerRun(X, problem.fun(X), **reply)

    def front(self, peer, name, seed=0):
        """Like `run`, but from the cache if it is there, and with no timing."""
        problem = problems.problem(name)
        path = self._path(peer, name, seed)
        if path.exists():
            with np.load(path) as saved:
                X = saved["X"]
                return PeerRun(X, problem.fun(X), int(saved["nfev"]), int(saved["njev"]))
        run = self.run(peer, name, seed)
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}.npz")
        np.savez(unfinished, X=run.X, nfev=run.nfev, njev=run.njev)
        unfinished.replace(path)
        return replace(run, seconds=None, cpu_seconds=None)

    def is_cached(self, peer, name, seed=0):
        return self._path(peer, name, seed).exists()

    def _path(self, peer, name, seed):
        return self.cache / f"{name}-{_fingerprint(problems.problem(name))}" / f"{peer}-{seed}.npz"

    def close(self):
        if self._process is not None:
            self._process.kill()
            with suppress(BrokenPipeError):
                self._process.communicate()
            self._process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def cache_folder():
    return Path(os.environ.get("MOOCORE_BENCH_CACHE") or _ROOT / "out" / "peers")


def start_worker(module, **variables):
    """Run a module in the peers' interpreter, with pipes and further environment variables."""
    python = os.environ.get("MOOCORE_PEER_PYTHON", str(_ROOT / ".venv-peers" / "bin" / "python"))
    found = shutil.which(python)
    if found is None:
        raise FileNotFoundError(
            f"there is no interpreter at {python}. Make an environment with pymoo, pygmo and "
            "SciPy, and point MOOCORE_PEER_PYTHON at its python."
        )
    return subprocess.Popen(
        [os.path.abspath(found), "-m", module],
        cwd=_ROOT,
        # Our package must stay off the path: pymoo imports another of the same name.
        env={key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _fingerprint(problem):
    """Changes when a problem's formulas do, so that a stale front is not reused."""
    X = np.random.default_rng(0).uniform(*problem.bounds.T, (4, problem.n_var))
    values = np.hstack([X, problem.fun(X), *(rows["fun"](X) for rows in problem.constraints)])
    return f"{crc32(values.astype(np.float32).tobytes()):08x}"
