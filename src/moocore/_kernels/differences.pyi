from typing import Any

from .._arrays import Floats, Indices, Mask

def plan_moves(
    X: Floats,
    wanted: Mask | None,
    variables: object,
    relative_step: float,
    central: bool,
) -> tuple[Indices, Indices, Floats, Floats]: ...
def moved_points(X: Floats, points: Indices, variables: Indices, targets: Floats) -> Floats: ...
def forward_quotients(
    J: Floats,
    X: Floats,
    V: Floats,
    moved: Floats,
    points: Indices,
    columns: Indices,
    targets: Floats,
    route: Any,
    free: Indices,
    scale: Floats,
) -> int: ...
