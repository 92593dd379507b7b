"""The one-parameter filled function method of Adhikary and Ansary (arXiv:2603.29338).

A local phase descends to a local solution. A global phase walks away from it down a filled
function, and returns to the local phase from any better point. `printed` follows the paper's
rules, and `repaired` is the default.

It is a heuristic: that no better point was found does not prove a front global.
"""

from ..._search.method import Method
from . import printed, repaired
from .settings import Options

METHODS = (Method("omffm", repaired.solve, Options, printed=printed.solve),)
