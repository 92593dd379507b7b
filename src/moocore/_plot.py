"""Pictures of fronts."""

from typing import Any

from ._result import Result


def plot_front(result: Result, ax: Any = None) -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise ImportError("plots need matplotlib: install it, or moocore's plot extra") from None
    if ax is None:
        ax = plt.figure(layout="constrained").add_subplot()
    ax.scatter(result.F[:, 0], result.F[:, -1], s=12)
    ax.set(xlabel=result.objective_names[0], ylabel=result.objective_names[-1])
    return ax
