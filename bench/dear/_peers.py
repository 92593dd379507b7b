"""The peers' runs, which their own process makes, and which are kept in files.

The Gaussian-process sampler's are in the repository. The rest are in the cache of `bench.peers`.
"""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..peers import cache_folder, start_worker
from ._catalogue import case

SEEDS = range(5)
BUDGETS = {"reference": 25_000, "nsga2": 1000, "tpe": 1000, "gp": 100}
STORED = Path(__file__).with_name("gp")


class Job(NamedTuple):
    peer: str
    name: str
    seed: int

    @property
    def path(self):
        stem = f"{self.name}-{case(self.name).fingerprint}"
        if self.peer == "gp":
            return STORED / f"{stem}-{self.seed}.npz"
        return cache_folder() / "dear" / stem / f"{self.peer}-{self.seed}.npz"


def make(paths):
    """Run each job of the mapping in turn, on one thread, and write it to its path."""
    if not paths:
        return
    lines = [json.dumps([*job, str(path.absolute())]) for job, path in paths.items()]
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    with start_worker("bench.dear._worker", **threads) as worker:
        worker.communicate("\n".join(lines))
    if worker.returncode:
        raise RuntimeError(
            "the peers' process failed, as printed above. MOOCORE_PEER_PYTHON must name an "
            "interpreter with the packages that the Makefile installs for the peers."
        )


def fill(jobs):
    make({job: job.path for job in jobs if not job.path.exists()})


def remake_gp(names, seeds):
    """Replace the sampler's stored runs, and drop those of the problems' earlier forms."""
    jobs = [Job("gp", name, seed) for seed in seeds for name in names]
    make({job: job.path for job in jobs})
    for name in names:
        for path in STORED.glob(f"{name}-{'[0-9a-f]' * 8}-*.npz"):
            if case(name).fingerprint not in path.name:
                path.unlink()


def read(path):
    """`X`, true `F` and evaluation number `when` of feasible points, and the peer's `seconds`."""
    with np.load(path) as saved:
        return dict(saved)


def runs(peer, name, seeds=SEEDS):
    jobs = [Job(peer, name, seed) for seed in seeds]
    fill(jobs)
    return [read(job.path) for job in jobs]


def peer_score(peer, name, budget, seeds=SEEDS):
    """The median score of all that "tpe", "nsga2" or "gp" evaluated within the budget."""
    if budget > BUDGETS[peer] or (peer == "gp" and budget != BUDGETS[peer]):
        raise ValueError(f"{peer} is run for {BUDGETS[peer]} evaluations, not {budget}")
    return _median(name, [run["F"][run["when"] < budget] for run in runs(peer, name, seeds)])


def reference(name, seeds=SEEDS, *, everything=False):
    """The median score of NSGA-II's last population after 25,000 evaluations, or of them all."""
    key = "F" if everything else "last"
    return _median(name, [run[key] for run in runs("reference", name, seeds)])


def _median(name, fronts):
    return float(np.median([case(name).hypervolume(F) for F in fronts]))
