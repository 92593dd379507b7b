"""What every family's builder returns."""

from dataclasses import dataclass
from typing import Any

from scipy.optimize import NonlinearConstraint


@dataclass(frozen=True)
class Model:
    """One problem, stated for both sides.

    `keywords` are for `moocore.minimize`, with every derivative that there is and `bounds` as an
    (n, 2) array. `program` is what the peer solves. Its variables begin with those of `keywords`.
    """

    keywords: dict[str, Any]
    program: Any

    @property
    def n_var(self):
        return len(self.keywords["x0"])

    @property
    def has_hessians(self):
        return "hess" in self.keywords

    def arguments(self, hessians):
        """The keywords for `moocore.minimize`, with or without second derivatives."""
        arguments = dict(self.keywords)
        if not hessians:
            arguments.pop("hess", None)
            arguments["constraints"] = [*map(_first_order, arguments.get("constraints", ()))]
        return arguments


def _first_order(constraint):
    if not isinstance(constraint, NonlinearConstraint):
        return constraint
    return NonlinearConstraint(constraint.fun, constraint.lb, constraint.ub, jac=constraint.jac)
