"""The default method on rugged problems, most of them from other people's suites.

Everyone gets 25,000 evaluations and no Jacobians, and returns at most 100 points. For scripts:

    from bench.quality import outside

    for case in outside.cases():                # or turned_cases(); both take held_out=True
        case.name, case.family, case.held_out, case.problem
        peers = outside.peer_scores(case)       # {"nsga2": Score, ...}, means over three seeds
        run = outside.solve(case, seed=0)       # .score, .status, .nfev; keywords go to minimize
        score = outside.score(case, X)          # of any points, which are evaluated again
        outside.lead(outside.mean([score]), outside.better_peer(peers))    # -0.03 is 3% behind
"""

from ._cases import cases, turned_cases
from ._runs import BUDGET, peer_scores, solve
from ._scores import Score, better_peer, lead, mean, score

__all__ = [
    "BUDGET",
    "Score",
    "better_peer",
    "cases",
    "lead",
    "mean",
    "peer_scores",
    "score",
    "solve",
    "turned_cases",
]
