"""Comparing two solvers by the papers' measures, each a cost: smaller is better."""

import numpy as np

import moocore

from .. import problems

MEASURES = ("purity", "Delta", "Gamma", "hypervolume", "evaluations")
COUNTING = "A Jacobian counts as n evaluations."
TIE = 1.01
SUMMARY_NOTE = f"Cells are wins / ties / losses of the first solver; a tie is within 1%. {COUNTING}"


def evaluations(run):
    return run.nfev + run.njev * run.X.shape[1]


def pair_costs(first, second, front):
    """A (measures, 2) array for two runs. Objectives are in units of the reference front."""
    ideal, ranges = front.min(axis=0), np.ptp(front, axis=0)
    costs = []
    for run, other in ((first, second), (second, first)):
        A, B = ((F - ideal) / np.where(ranges > 0, ranges, 1) for F in (run.F, other.F))
        volume = problems.normalised_hypervolume(run.F, front)
        costs.append(
            [
                moocore.purity(A, B),
                moocore.delta_spread(A, B),
                moocore.gamma_spread(A, B),
                1 / volume if volume > 0 else np.inf,
                evaluations(run),
            ]
        )
    return np.transpose(costs)


def tallies(costs):
    """Wins, ties and losses in each measure, from a (problems, measures, 2) array."""
    first, second = costs[..., 0], costs[..., 1]
    wins, losses = (TIE * first < second).sum(axis=0), (TIE * second < first).sum(axis=0)
    return [f"{w} / {len(costs) - w - k} / {k}" for w, k in zip(wins, losses, strict=True)]


def draw_profiles(axes, costs, labels, colours):
    """One profile for each measure, on the given axes."""
    from matplotlib.ticker import NullFormatter

    for k, (ax, measure) in enumerate(zip(axes, MEASURES, strict=True)):
        taus, rho = moocore.performance_profile(costs[:, k])
        end = 1.1 * min(taus[-1], 5 * np.quantile(taus, 0.9))  # one outlier must not set the scale
        taus, rho = np.append(taus, 1.1 * taus[-1]), np.vstack([rho, rho[-1]])
        for share, label, colour, style in zip(rho.T, labels, colours, ("-", "--"), strict=True):
            ax.step(taus, share, style, where="post", label=label, color=colour)
        ax.set(xlim=(1, end), ylim=(0, 1.03), title=measure, xlabel="ratio to the better solver")
        if end > 10:
            ax.set_xscale("log")
            ax.xaxis.set_minor_formatter(NullFormatter())
    axes[0].set_ylabel("share of problems")
    axes[0].legend(loc="lower right")
