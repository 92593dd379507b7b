"""A slow simulation on a Dask cluster. Stop it at any moment and run it again: it resumes."""

import time

import numpy as np
from distributed import Client, LocalCluster

import moocore


def reactor(x):
    """Yield of B in the reactions A -> B -> C, and the heat that a batch takes."""
    temperature, minutes = x
    time.sleep(0.01)  # stands in for the real solver
    if temperature > 440 and minutes > 50:
        raise RuntimeError("the solver diverged")
    first, second = 4e4 * np.exp(-5000 / temperature), 2e7 * np.exp(-8500 / temperature)
    share = first / (first - second) * (np.exp(-second * minutes) - np.exp(-first * minutes))
    return [share, (temperature - 293) * (1 + minutes / 30)]


problem = moocore.Problem(
    reactor,
    bounds=[(320, 460), (1, 90)],
    maximize=[True, False],
    variable_names=["temperature (K)", "time (min)"],
    objective_names=["yield", "heat"],
)

if __name__ == "__main__":
    # For a real cluster, give Client the address of its scheduler instead.
    cluster = LocalCluster(n_workers=2, threads_per_worker=8, dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        result = moocore.minimize(
            problem,
            n_points=12,
            max_evals=600,
            workers=client,
            journal="reactor.journal",
            progress=True,
            options={"on_error": "skip"},
        )
    result.save("reactor.npz")
    print(result)
