"""Easy problems in disguise, each run judged against the true front in that front's own ranges."""

from ._judge import Verdict, judge, run, solve
from ._problem import Disguised, disguised

__all__ = ["Disguised", "Verdict", "disguised", "judge", "run", "solve"]
