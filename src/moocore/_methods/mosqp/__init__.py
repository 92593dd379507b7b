"""MOSQP: spread feasible points out, then refine each to the front by SQP.

`mosqp` (arXiv:2503.09476) refines on a smoothed low-order penalty. `mosqp-l1` is the method of
Fliege and Vaz ("A method for constrained multiobjective optimization based on SQP techniques"),
which spreads and refines on the L1 penalty. `printed` follows the paper's rules for both, and
`repaired` is the default.
"""

from ..._search.method import Method
from . import printed, repaired
from .settings import L1Options, Options

METHODS = (
    Method("mosqp", repaired.solve, Options, printed=printed.solve),
    Method("mosqp-l1", repaired.solve, L1Options, printed=printed.solve),
)
