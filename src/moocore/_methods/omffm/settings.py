"""The options of OMFFM. Those named after the paper's symbols have the paper's values."""

from dataclasses import dataclass

from ..._search.options import choice, count, number


@dataclass(frozen=True)
class Options:
    variant: str = choice("repaired", "paper")
    mu: float = number(0.01, 0, 1)
    mu_hat: float = number(0.005, 0, 1)
    eps: float = number(0.1, 0)
    beta: float = number(0.1, 0)
    kappa: float = number(1e-4, 0)
    trials: int | None = count(None)
    samples: int = count(48, least=3)
    valleys: int = count(16, least=0)
    max_steps: int | None = count(None)
    max_escapes: int = count(100, least=0)
    max_iter: int = count(100)

    @property
    def unused(self) -> tuple[str, ...]:
        if self.variant == "paper":
            return "samples", "valleys"
        return "mu_hat", "beta", "kappa"
