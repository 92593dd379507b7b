from collections.abc import Callable
from typing import Any

from ..._arrays import Floats, Indices, Mask
from .batches import Box, Route

def plan_moves(
    X: Floats, wanted: Mask | None, box: Box, relative_step: float, central: bool
) -> tuple[Indices, Indices, Floats, Floats]: ...
def moved_points(
    X: Floats, box: Box, points: Indices, columns: Indices, targets: Floats
) -> Floats: ...
def forward_differences(
    J: Floats,
    X: Floats,
    V: Floats,
    wanted: Mask | None,
    box: Box,
    relative_step: float,
    route: Route,
    run: Callable[[Any, Floats], Floats],
    task: Any,
    batch: int,
) -> None: ...
