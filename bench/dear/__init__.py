"""Problems whose evaluations are dear, and the peers' scores on them."""

from ._case import Case
from ._catalogue import GP_PROBLEMS, HELD_OUT, OPEN, case
from ._peers import peer_score, reference

__all__ = ["GP_PROBLEMS", "HELD_OUT", "OPEN", "Case", "case", "peer_score", "reference"]
