"""A deadline, told to workers whose clocks may differ from ours.

A count of seconds will not do, because a piece may wait for any time before a worker reads it. So
the deadline travels as a time of day. Each reply holds a reading of its host's clock, and from then
on that host is told the deadline by its own clock: early by the reply's journey, and never late.
"""

import math
import platform
import time
from dataclasses import dataclass

Reading = tuple[str, float]  # a host, and its time of day


def read_clock() -> Reading:
    return platform.node(), time.time()


@dataclass(frozen=True)
class Deadline:
    """`seconds` were left at the time of day `sent`. `leads` say how far hosts are ahead."""

    seconds: float
    sent: float
    leads: dict[str, float]

    def seconds_left(self) -> float:
        if self.seconds == math.inf:
            return math.inf
        host, now = read_clock()
        return self.seconds - max(now - self.leads.get(host, 0.0) - self.sent, 0.0)


class Clocks:
    """What is known of the workers' clocks."""

    def __init__(self) -> None:
        self._leads: dict[str, float] = {}

    def note(self, reading: Reading) -> None:
        host, then = reading
        self._leads[host] = then - time.time()

    def tell(self, deadline: float) -> Deadline:
        """From a value of `time.monotonic()`."""
        leads = dict(self._leads) if deadline < math.inf else {}
        return Deadline(deadline - time.monotonic(), time.time(), leads)
