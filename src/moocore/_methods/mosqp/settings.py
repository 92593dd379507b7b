"""The options of MOSQP. The paper gives symbols for most, and no values."""

from dataclasses import dataclass
from typing import ClassVar

from ..._search.options import choice, count, number


@dataclass(frozen=True)
class Options:
    low_order: ClassVar[bool] = True

    variant: str = choice("repaired", "paper")
    spread: str = choice("feasible", "penalised")
    passes: int = count(4)
    spread_rounds: int = count(2, least=0)
    max_iter: int = count(100)
    k: float = number(0.5, 0, 1)
    b: float = number(4.0, 1)
    eps: float = number(0.01, 0)
    pi: float = number(1.0, 0)
    M: float = number(4.0, 1.01)
    A: float = number(0.5, 0, 1)
    sigma: float = number(1e-4, 0, 0.5)
    c: float = number(1e-4, 0, from_low=True)
    d_tol: float = number(1e-8, 0)
    g_tol: float = number(1e-10, 0, from_low=True)

    def __post_init__(self) -> None:
        if self.k * self.b <= 1:
            raise ValueError("options['k'] must exceed 1 / options['b'], or the penalty has a kink")

    @property
    def unused(self) -> tuple[str, ...]:
        shape = () if self.low_order else ("k", "b", "eps")
        if self.variant == "paper":
            return *shape, "passes"
        return *shape, *(() if self.low_order else ("M",)), "c", "d_tol", "g_tol"


@dataclass(frozen=True)
class L1Options(Options):
    low_order: ClassVar[bool] = False

    spread: str = choice("penalised", "feasible")
    c: float = number(0.0, 0, from_low=True)
