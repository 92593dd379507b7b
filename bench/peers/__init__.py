"""Other solvers, run on the suite's problems in their own environment."""

from ._client import PEERS, RUGGED_PEERS, PeerRun, Peers, cache_folder, start_worker

__all__ = ["PEERS", "RUGGED_PEERS", "PeerRun", "Peers", "cache_folder", "start_worker"]
