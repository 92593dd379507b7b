"""Other solvers, run on the suite's problems in their own environment."""

from ._client import PEERS, PeerRun, Peers

__all__ = ["PEERS", "PeerRun", "Peers"]
